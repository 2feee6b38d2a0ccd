"""The keys of a job. A new one needs its field in the model, and one declaration here."""

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

from touaco.formats._jobs import kinds


class Key(NamedTuple):
    """A kind of value, what it means, and the headers that name its column besides the key.

    `names` are whole headers without their spaces; those after a bar count only in want of a surer
    one. `pattern` matches further headers, with underscores between their words.
    """

    kind: kinds.Kind
    about: str
    names: str = ""
    pattern: str = ""


KEYS: Mapping[str, Key] = {
    "id": Key(
        kinds.ID,
        "Default: the position, from 1.",
        """job jobid jobname jobno jobnumber jobnr lot lotid lotno lotnr lotnumber lotname los
        losnummer losnr losid auftrag auftragsnummer auftragsnr auftragsid order orderid
        orderno ordernumber workorder wo task taskid 批号 批次号 工单 工单号 工件 工件号
        工件编号 作业 作业号 作业编号 任务 任务号 任务编号 订单 订单号 | name batch batchid
        batchno batchnumber charge chargennummer chargennr 批次 编号 名称 | no nr number
        nummer part partno partnumber item bezeichnung teil artikel 序号""",
    ),
    "step": Key(kinds.STEP, "Orders the rows of one id, and names them.", "stepno stepnumber"),
    "route": Key(
        kinds.NAME,
        "One of the `routes`, instead of a duration.",
        "routing routeid routingid routename routeno routingno arbeitsplan 工艺路线",
    ),
    "duration": Key(
        kinds.DURATION,
        "The least time in the oven, such as 1.5 or 90min.",
        """processingtime processtime proctime processing cycletime runtime burnintime burnin
        baketime curetime curingtime soaktime oventime furnacetime treatmenttime heatingtime
        minduration minimumduration mintime dauer bearbeitungszeit bearbeitungsdauer
        prozesszeit prozessdauer laufzeit ofenzeit glühdauer glühzeit behandlungsdauer
        mindestdauer durée duree duración duracion durata 时长 加工时间 加工时长 处理时间
        处理时长 持续时间 老化时间 老化时长 工时 | time zeit holdtime haltezeit 时间 p pj pi""",
        r"(?!max|total|setup)[a-z]+_duration",
    ),
    "size": Key(
        kinds.SIZE,
        "Default: 1.",
        """jobsize lotsize größe grösse groesse losgröße losgroesse platzbedarf taille tamaño
        尺寸 大小 工件尺寸 容量占用 | load space footprint capacityused slots boards trays
        racks pallets units weight mass volume area gewicht masse volumen platz fläche 重量
        体积 占用 s sj si | quantity qty pieces pcs amount menge stück stückzahl 数量 件数""",
        r"(?!oven|furnace|machine|max)[a-z]+_size|size_(?:pct|percent)",
    ),
    "count": Key(
        kinds.WHOLE,
        "Makes this many jobs: id#1, id#2 and so on.",
        "copies repeat repeats lots numberoflots jobcount lotcount anzahl 个数 份数 批数",
    ),
    "family": Key(
        kinds.NAME,
        "Only jobs of one family share a batch.",
        """jobfamily recipe recipeid program programme familie rezept rezeptur programm 配方
        工艺 族 工件族 | productfamily group gruppe 类别""",
    ),
    "temperature": Key(kinds.TEMPERATURE, "In °C, or a range. A batch has one that suits all."),
    "min_temperature": Key(kinds.TEMPERATURE, "The lower end of a range."),
    "max_temperature": Key(kinds.TEMPERATURE, "The upper end of a range."),
    "release": Key(
        kinds.BEGINNING,
        "Its batch starts no sooner.",
        """releasedate releasetime released releaseat ready readydate readytime readyat
        readyfrom arrival arrivaldate arrivaltime arrives available availablefrom availableat
        earliest earlieststart notbefore freigabe freigabedatum ankunft bereit bereitab
        verfügbar verfügbarab frühesterstart frühesterbeginn 到达 到达时间 释放时间 就绪时间
        最早开始 最早开始时间 | r rj""",
        r"(?:release|arrival)(?:_(?:date|time|and|on|at|from))+",
    ),
    "due": Key(
        kinds.END,
        "It is out of the oven by then, unless it has a late fee.",
        """duedate duetime dueby dueat deadline latestend latestfinish finishby neededby needby
        termin fällig faellig fälligam fälligkeit fälligkeitsdatum frist endtermin
        liefertermin spätestesende 交期 交货期 截止 截止时间 截止日期 | requireddate
        requiredby deliverydate shipdate lieferdatum 交货日期 d dj""",
        r"(?:due|deadline)(?:_(?:date|time|and|on|at|by))+",
    ),
    "max_duration": Key(
        kinds.DURATION,
        "The longest time in the oven.",
        """maximumduration durationmax maxtime maximumtime maxprocessingtime maxdauer
        maximaldauer maximaledauer höchstdauer 最大时长 最长时间 最长时长 最大加工时间""",
    ),
    "machines": Key(
        kinds.NAMES,
        "The machines that may take it. Default: all.",
        """machine oven ovens furnace furnaces eligiblemachines allowedmachines eligibleovens
        allowedovens maschine maschinen ofen öfen 设备 机器 炉号 可用设备 | workcentre workcenter
        workstation machinegroup arbeitsplatz maschinengruppe 工作中心""",
    ),
    "late_fee": Key(kinds.FEE, "Lets a job miss its due date. It is paid once."),
    "late_per_hour": Key(kinds.HOURLY_FEE, "Paid for the time by which a job is late."),
    "min_wait": Key(
        kinds.DURATION,
        "The least time from the unload of the step before.",
        "minimumwait minwaittime minqueuetime mindestwartezeit minwartezeit 最短等待",
    ),
    "max_wait": Key(
        kinds.DURATION,
        "The most time from the end of the step before.",
        "maximumwait maxwaittime waitmax maxqueuetime höchstwartezeit maxwartezeit 最长等待",
    ),
    "needs": Key(kinds.COUNT, "So many of each resource, from its batch's start to the unload."),
    "split": Key(kinds.FLAG, "A job that is too large is cut into parts.", "splittable teilbar"),
}
RANGE_KEYS = ("min_temperature", "max_temperature")  # In a table, they give the temperature.
FEE_KEYS = ("late_fee", "late_per_hour")
WAIT_KEYS = ("min_wait", "max_wait")
JOB_KEYS = tuple(key for key in KEYS if key not in ("step", *RANGE_KEYS, *WAIT_KEYS))
STEP_KEYS = ("duration", "max_duration", "family", "temperature", "machines", "needs", *WAIT_KEYS)
# A column holds one capacity or one resource, whose name follows the point.
COLUMN_KEYS = (*(key for key in KEYS if key != "needs"), "size.NAME", "needs.NAME", "ignore")


def field_of(key: str) -> str:
    """Such as size for size.baskets."""
    return key.partition(".")[0]


@cache
def is_of_a_step(key: str) -> bool:
    return field_of(key) in ("step", *STEP_KEYS, *RANGE_KEYS)
