"""What a header says: the key that it names, its unit, and the topic that it touches."""

import re
from dataclasses import dataclass
from functools import cache

from touaco.formats._tables.table import column_key
from touaco.formats._values.money import is_currency
from touaco.formats._values.numbers import tidy
from touaco.formats._values.temperatures import scale_named
from touaco.formats._values.units import KILOGRAMS, hours_in, unit_named

# For each key, its other names; those after the bar count only in want of a surer one.
_NAMES = {
    "id": """job jobid jobname jobno jobnumber jobnr lot lotid lotno lotnr lotnumber lotname
        los losnummer losnr losid auftrag auftragsnummer auftragsnr auftragsid order orderid
        orderno ordernumber workorder wo task taskid 批号 批次号 工单 工单号 工件 工件号 工件编号
        作业 作业号 作业编号 任务 任务号 任务编号 订单 订单号
        | name batch batchid batchno batchnumber charge chargennummer chargennr 批次 编号 名称
        | no nr number nummer part partno partnumber item bezeichnung teil artikel 序号""",
    "duration": """processingtime processtime proctime processing cycletime runtime burnintime
        burnin baketime curetime curingtime soaktime oventime furnacetime treatmenttime heatingtime
        minduration minimumduration mintime dauer bearbeitungszeit bearbeitungsdauer prozesszeit
        prozessdauer laufzeit ofenzeit glühdauer glühzeit behandlungsdauer mindestdauer durée duree
        duración duracion durata 时长 加工时间 加工时长 处理时间 处理时长 持续时间 老化时间
        老化时长 工时 | time zeit holdtime haltezeit 时间 p pj pi""",
    "size": """jobsize lotsize größe grösse groesse losgröße losgroesse platzbedarf taille tamaño
        尺寸 大小 工件尺寸 容量占用
        | load space footprint capacityused slots boards trays racks pallets units weight mass
        volume area gewicht masse volumen platz fläche 重量 体积 占用 s sj si""",
    "count": "copies repeat repeats lots numberoflots jobcount lotcount anzahl 个数 份数 批数",
    "quantity": "qty pieces pcs amount menge stück stückzahl 数量 件数",
    "family": """jobfamily recipe recipeid program programme familie rezept rezeptur programm
        配方 工艺 族 工件族 | productfamily group gruppe 类别""",
    "release": """releasedate releasetime released releaseat ready readydate readytime readyat
        readyfrom arrival arrivaldate arrivaltime arrives available availablefrom availableat
        earliest earlieststart notbefore freigabe freigabedatum ankunft bereit bereitab verfügbar
        verfügbarab frühesterstart frühesterbeginn 到达 到达时间 释放时间 就绪时间 最早开始
        最早开始时间 | r rj""",
    "due": """duedate duetime dueby dueat deadline latestend latestfinish finishby neededby needby
        termin fällig faellig fälligam fälligkeit fälligkeitsdatum frist endtermin liefertermin
        spätestesende 交期 交货期 截止 截止时间 截止日期
        | requireddate requiredby deliverydate shipdate lieferdatum 交货日期 d dj""",
    "max_duration": """maximumduration durationmax maxtime maximumtime maxprocessingtime maxdauer
        maximaldauer maximaledauer höchstdauer 最大时长 最长时间 最长时长 最大加工时间""",
    "machines": """machine oven ovens furnace furnaces eligiblemachines allowedmachines
        eligibleovens allowedovens maschine maschinen ofen öfen 设备 机器 炉号 可用设备""",
}
_LOOSE = {
    "size": r"(?!oven|furnace|machine|max)[a-z]+_size|size_(?:pct|percent)",
    "duration": r"(?!max|total|setup)[a-z]+_duration",
    "release": r"(?:release|arrival)(?:_(?:date|time|and|on|at|from))+",
    "due": r"(?:due|deadline)(?:_(?:date|time|and|on|at|by))+",
}
_TIMED = ("duration", "max_duration", "release", "due")
_KEYS = {
    name.casefold(): (key, rank)
    for key, names in _NAMES.items()
    for rank, group in enumerate([key.replace("_", ""), *names.split("|")])
    for name in group.split()
}
# Words that name a duration by themselves, as in "Hours" or "Anneal minutes".
_COUNTED = r"min(?:s|ute[sn]?)?|hrs?|hours?|std|stunden?|heures|horas|分钟|小时"
# A fee's header is made of these words alone, a currency and a rate.
_LATE = "late|lateness|tardy|tardiness|delay|overdue|retard|retraso|ritardo|verzug|延期|逾期|延误"
_FEE = "fees?|costs?|charges?|fines?|rate|kosten|frais|费用|成本"
_PENALTY = r"penalt(?:y|ies)|strafe|p[ée]nalit[ée]s?|penale|penalizaci[oó]n|multa|罚款|罚金"
_LATE_FEE = (
    "liquidateddamages|p(?:ö|oe)nale|(?:vertrags|konventional|verzugs)strafe"
    "|(?:verzugs|verspätungs)(?:kosten|gebühr)|违约金|滞纳金"
)
_FILLERS = ("if", "when", "for", "of", "in", "bei", "de", "por", "delivery", "flat", "fixed")
_PER = r"(?:/|每|\b(?:per|pro|je|par|por) ) ?"
# The rank from which a reading is a guess, and so is announced.
GUESSED = 2


@dataclass(frozen=True)
class Heading:
    """A lower `rank` is a surer name for the key. `unit` is what stands beside the name."""

    key: str = ""
    rank: int = 0
    unit: str = ""


def read_heading(header: str) -> Heading:
    """The meaning of "Duration (min)", "weight_kg" or "交期". Its key is "" if there is none."""
    if fee := _fee_heading(header):
        return fee
    if temperature := _temperature_heading(header):
        return temperature
    name, *brackets = re.split(r"[(\[【]", tidy(header))
    words = column_key(name).split("_")
    unit = _bracketed_unit(brackets) if brackets else "%" * ("%" in name)
    if known := _KEYS.get("".join(words)):
        is_weight = known[0] == "id" and unit_named(unit) in KILOGRAMS  # such as "Charge (kg)"
        return Heading(unit=unit) if is_weight else Heading(*known, unit)
    if len(words) == 1 and re.fullmatch(_COUNTED, words[0]):
        return Heading("duration", GUESSED - 1, unit if hours_in(unit) else words[0])  # "Min (h)"
    unit = unit or _unit_among(words)
    for key, form in _LOOSE.items():
        if re.fullmatch(form, "_".join(words)):
            return Heading(key, GUESSED, unit)
    *words, last = words
    key, rank = _KEYS.get("".join(words).removesuffix("in" * (words[-1:] == ["in"])), ("", 0))
    is_of_size = last in ("kg", "t", "lb", "lbs", "l", "m2", "m3", "pcs", "units", "slots")
    if (key in _TIMED and (hours_in(last) or last == "utc")) or (key == "size" and is_of_size):
        return Heading(key, rank, last)
    is_counted = re.fullmatch(_COUNTED, last) and len(last) > 2
    # "12 hours" is a cell, and "A,8,12 hours" a row that was split at the wrong delimiter.
    if is_counted and words and not key and not re.search(r"^\W*\d+\b|[,;]\d", name):
        return Heading("duration", GUESSED + 1, last)
    return Heading(unit=unit)


def split_rate(header: str) -> tuple[str, str]:
    """A header without its "per day" or "hourly", and the symbol of that unit of time, if any.

    Of several the last counts, as in "late_per_hour (EUR/day)".
    """
    text = " / ".join(column_key(part).replace("_", " ") for part in header[:200].split("/"))
    rate = ""
    for found in re.finditer(rf"{_PER}(小时|天|[^\W\d]+)|\b(hour|dai|week)ly\b", text):
        if hours_in(word := found[1] or found[2].replace("dai", "day")):
            text, rate = text.replace(found[0], " ", 1), unit_named(word)
    return text, rate


def _temperature_heading(header: str) -> Heading | None:
    """Of "Temp min (°C)" or "Soak °F". A time at temperature or a ramp in °C/h is none."""
    degrees = re.search(r"(?i)(?<!\bn)[°º˚] ?[CF]\b|[℃℉]", header)
    if not (degrees or is_about("temperature", header)):
        return None
    words = column_key(header).split("_")
    is_timed = is_about("time", header) or any(hours_in(word) for word in words if word != "min")
    if is_timed or split_rate(header)[1] or is_about("aside", header):
        return None
    scale = next(filter(None, map(scale_named, [degrees[0]] if degrees else words[1:])), "")
    bound = "min_" if is_about("least", header) else "max_" if is_about("limit", header) else ""
    return Heading(f"{bound}temperature", 1, scale)


def _fee_heading(header: str) -> Heading | None:
    """Of "Late fee (EUR)" or "Penalty per day". "Penalty" alone is too vague to soften a date."""
    if not is_about("fee", header) or "%" in header:
        return None
    text, rate = split_rate(header)
    name = "".join(word for word in text.split() if word not in _FILLERS and not is_currency(word))
    fee = f"(?:{_FEE}|{_PENALTY})"
    is_fee = re.fullmatch(f"(?:{_LATE}){fee}|{fee}(?:{_LATE})|{_LATE_FEE}", name)
    if rate and (is_fee or re.fullmatch(f"{_LATE}|{_PENALTY}", name)):
        return Heading("late_per_hour", int(name not in ("latefee", "late")))
    # A "tardiness cost" may well be a rate.
    return Heading("late_fee", 0 if name == "latefee" else GUESSED) if is_fee else None


def _bracketed_unit(brackets: list[str]) -> str:
    """The bracket that holds a unit, as in "(net) (en minutes)"; else the first."""
    texts = [text.strip(" .)]】*:").casefold() for text in brackets]
    bare = (re.sub(r"^(?:in|en|em|w|v|i|\u0432) ", "", text) for text in texts)
    return next(filter(unit_named, bare), texts[0])


def _unit_among(words: list[str]) -> str:
    """A unit without brackets, as in "czas_min" or "Minutos de horno"."""
    first, last = words[0], words[-1]
    if ending := re.search(r"(?:分钟|分鐘|分|小时|公斤|吨|(?<=[^\0-\x7f])(?:kg|min|h))$", last):
        return ending[0]
    is_rate = not {"per", "pro", "par", "por"}.isdisjoint(words)
    for word in (last, first if len(first) > 4 else ""):
        # Some words are as often "time of day", or no unit at all.
        is_plain = word not in ("m", "s", "to", "sa", "mt", "hora", "heure", "ora", "時間", "시간")
        if unit_named(word) not in ("", "d", "w") and is_plain and not is_rate:
            return word
    return ""


# Parts of words. One that ends or begins with a space is bound to that edge of a word.
_STEMS = {
    "weight": """weight|gewicht| mass[ae]? | poids | peso |waga|ciężar|ağirl|agirl|hmotnost
        |vægt| vekt|paino|súly|tömeg| вес |масса|вага|重量|質量|质量|毛重|净重|무게|중량
        |vikt| wt | wgt """,
    "temperature": """ temp |temp[eé]r[ae]t|sicakl|teplot|lämpö|hőmérs|темп|温度|溫度|炉温
        |온도|set ?point| deg|celsius|fahrenheit""",
    "quantity": """quantit|quantid|cantidad| qt[yeé] |ilość|ilosc|sztuk| szt | adet|miktar|aantal
        |antal|počet|piece|pièce|piezas|pezzi| pcs |stück| stk |anzahl|menge|количеств|кол во|数量
        |個数|수량""",
    "each": " pc | each | ea |unit[aá]|einzel|単重|单重|单件|개당| шт ",
    "status": """stat[uo]| state |estado| état | etat | stan |stav |durum|zustand|статус|状态|状態
        |ステータス|상태""",
    "done": """ done |complet|finished|closed|cancel|shipped|scrap|erledigt| fertig |abgeschlossen
        |storn|termin[éa]|annul|anul|finaliz|conclu|hecho|zakończ|gotow|tamam|bitti|iptal|gereed
        |выполнен|завершен|отмен|完了|完成|済|取消|완료|취소""",
    "not": " not | non | no | nicht | un| incompl| nie| не|未|미완| to be ",
    "fee": """ late(?:ness|fee|perhour)? |tard|delay|overdue|retraso|verzug|verspät|damages|strafe
        |p[eéö]nal|poenal|multa|延期|逾期|延误|罚|违约金|滞纳金""",
    "edge": "start| end |begin| ende |finish|début| fin |inicio|开始|结束|開始|終了",
    "time": """ time |duration|dauer|zeit |durée|temps|duraci|duraç|tiempo|tempo |durata|czas|süre
        |tijd|duur| tid |doba| čas|время|длительн|时间|时长|時間|시간""",
    "heating": "heat|ramp|heiz|升温",
    "phase": "heat|ramp|soak|hold|dwell|cool|quench|heiz|halte|kühl|升温|保温|冷却|降温",
    "limit": " max|máx|maks|höchst|limit|capacit|kapazit| tar[ae] |макс|最大|最长|최대",
    "least": " min|mín|lower| low |最低|最小|мин",
    "unit": """ units? | uom | u m | um | me |einheit|unité|unidad|unità|jedn| jm |birim|eenheid
        |enhet| ед |единиц|单位|単位|단위""",
    "aside": """customer|client|kunde|klient|müşteri|клиент|заказчик|客户|顧客|고객|supplier
        |lieferant| notes? |comment|coment|kommentar|remar[kq]|bemerk|notiz|observ|uwagi|açiklama
        |примеч|备注|備考|비고|descri|beschreib| opis |price|preis| prix |precio|preço|prezzo|cena
        |fiyat|cost|kost|coût|цена|价格|価格|단가|prio|öncelik|优先|優先|우선|operator|planner|owner
        |bearbeiter|responsib|created|erstellt|modified|updated|actual| real | ist |phone|mail
        |lead time|durchlauf""",
}


def is_about(topic: str, text: str) -> bool:
    words = column_key(text[:200].replace("İ", "i").replace("\u0131", "i")).replace("_", " ")
    return bool(_pattern(topic).search(f" {words} "))


@cache
def _pattern(topic: str) -> re.Pattern[str]:
    return re.compile(re.sub(r"\n *", "", _STEMS[topic]).casefold())
