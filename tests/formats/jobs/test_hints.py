"""A table in any language is read right, or a message gives the flags that make it so."""

import pytest

from support.reading import read_yaml, write

KG = {"capacity": 1000}


@pytest.mark.parametrize(
    ("table", "durations", "sizes"),
    [
        ("Lot,Size,Firing|A,8,12 hours|B,8,6 hours|C,8,4 hours", [12, 6, 4], [8, 8, 8]),
        ("Order,Size,Duration,UoM|101,8,120,min|102,8,90,min", [2, 1.5], [8, 8]),
        ("Order,Duration,Size,Egység|101,120,8,perc|102,2,8,óra", [2, 2], [8, 8]),
        ("Lot,Duration,UoM|A,90,\uff4d\uff49\uff4e", [1.5], [1]),
        ("Lot,Duration,Units|A,90,min|B,2,h", [1.5, 2], [1, 1]),
        ("Lot,Duration,Net weight|A,2,900|B,3,800", [2, 3], [900, 800]),
        ("Lot;Durée (h);Poids net (kg)|L1;2,5;420|L2;4;380", [2.5, 4], [420, 380]),
        ("OF;Durée;Charge (kg)|a;2;420|b;4;380", [2, 4], [420, 380]),
        ("OF;Cuisson (en minutes);Masse|a;90;420|b;30;380", [1.5, 0.5], [420, 380]),
        ("Lote;Duración;Unidad;Peso|A;90;minutos;300|B;2;horas;500", [1.5, 2], [300, 500]),
        ("Lote;Minutos de horno;Carga kg|A;90;300|B;60;500", [1.5, 1], [300, 500]),
        ("Zlecenie;Czas;Jm;Waga|Z1;90;min;200|Z2;2;godz.;300", [1.5, 2], [200, 300]),
        ("Partia,Czas,Masa|,min,kg|A,90,500|B,60,700", [1.5, 1], [500, 700]),
        ("PARTİ;SÜRE (DAKİKA);AĞIRLIK|A;90;400|B;120;700", [1.5, 2], [400, 700]),
        ("ロット,処理時間\uff08分\uff09,重量|A,90,400|B,120,700", [1.5, 2], [400, 700]),
        ("ロット,加熱|A,2時間30分|B,4時間", [2.5, 4], [1, 1]),
        ("로트,처리시간,단위,중량|A,90,분,400|B,2,시간,700", [1.5, 2], [400, 700]),
        ("Партия;Время, мин;Нагрузка, кг|1;90;400|2;120;700", [1.5, 2], [400, 700]),
        ("Erä;Kesto (min);Kuorma|A;90;400 kg|B;120;700 kg", [1.5, 2], [400, 700]),
        ("A,12 hours|B,6 hours", [12, 6], [1, 1]),
        ("Lot,Min (h),Max (h)|A,3,4", [3], [1]),
        ("Order,Duration,Time UoM|1,120,MIN|2,3,HUR", [2, 3], [1, 1]),
        ("Lotto;Durata (h.mm)|A;2,30|B;3,15", [2.5, 3.25], [1, 1]),
        ("Lot,Duration|A,90'|B,P1DT2H|C,1.02:30:00", [1.5, 26, 26.5], [1, 1, 1]),
        ("Lot,Duration|---,---|A,2|-,", [2], [1]),
        ("OF;Qté;Poids unitaire;Durée|A;2;20;3|B;1;15;4", [3, 3, 4], [20, 20, 15]),
        ("Lot,Soak time,Hold time|A,3,2", [3], [1]),
        ("Hours,Qté,Poids (unité: kg)|3,2,20", [3], [20]),
        ("Lot,Size,Firing|A;1,8,12 hours|B,8,6 hours", [12, 6], [8, 8]),
        ("Lot,Duration (mm:ss)|A,90:00|B,7:30", [1.5, 0.125], [1, 1]),
        ("Plant,Hall 2,Planner,Meier|Load (%),Hours|20,2|35,3", [2, 3], [20, 35]),
        ("Plant,Hall 2,Planner,Meier|Duration,2024|2,1|3,1", [2, 3], [1, 1]),
    ],
)
def test_what_the_cells_settle(read, table, durations, sizes):
    found = read(table, **KG)
    assert (found.duration, found.size) == (durations, sizes)


# The table, the plant, the flags that a message must give, and what they lead to.
HINTS = [
    ("Lot,Duration,Beban|A,2,912|B,3,803", KG, "--column size=Beban", "size", [912, 803]),
    ("Lot,Duration,Charge|A,2,912|B,3,803", KG, "--column size=Charge", "size", [912, 803]),
    ("Lot,Duration,Belegung|A,2,4|B,3,5", {}, "--column size=Belegung", "size", [4, 5]),
    ("Lot,Duration,Net kg,Gross kg|A,2,800,900", KG, '--column "size=Net kg"', "size", [800]),
    ("Lot,Duration,Qty,Net weight|A,2,40,900", KG, '--column "size=Net weight"', "size", [900]),
    ("Lot,Duration,Size,Peso|A,2,4,900", KG, "--column size=Peso", "size", [900]),
    ("Hours,Size,Vsázka|2,12,911|3,16,803", KG, "--column size=Vsázka", "size", [911, 803]),
    ("Hours,Size,Weight|2,M12,900", KG, "--column ignore=Size", "size", [900]),
    ("Hours,Size|2,0.4", {"capacity": "100%"}, "--capacity 1", "size", [0.4]),
    ("Hours,Qty|2,0|3,2", {}, '--where "Qty!=0"', "size", [2]),
    ("Hours,Size|2,|3,2", {}, '--where "Size!="', "size", [2]),
    ("Lot,Hours|A,TBD|B,2", {}, '--where "Hours!=TBD"', "id", ["B"]),
    ("Lot,Dauer,Einh|A,90,min|B,2,Schicht", {}, '--where "Einh!=Schicht"', "id", ["A"]),
    ("Lot,Hours,Cone|A,8,04|B,9,6", {}, "--column family=Cone", "family", ["04", "6"]),
    ("Lot,Duration|A,15|B,20", {}, "--duration-unit min", "duration", [0.25, 1 / 3]),
    ("Lot,Duration|A,36|B,27", {}, "--duration-unit min", "duration", [0.6, 0.45]),
    ("Times in minutes|Lot,Duration|A,6|B,12", {}, "--duration-unit min", "duration", [0.1, 0.2]),
    ("Duration|2.30|1.45", {}, '--column "duration=Duration (h.mm)"', "duration", [2.5, 1.75]),
    ("Hours,Ready|2,08:00", {}, '--column "release=Ready (time of day)"', "release", [2]),
    ("Hours,Ready|2,08:00", {}, '--column "release=Ready (h)"', "release", [8]),
    (
        "Lot,Soak time,Hold time|A,3,2", {},
        '--column "duration=Soak time" --column "duration=Hold time"', "duration", [5],
    ),
    ("Lot,Duration,Fill|A,2,40%", {"capacity": 100}, "--column size=Fill", "size", [40]),
    ("Hours,Weight|2,0.8", {"capacity": "900 kg"}, '--column "size=Weight (t)"', "size", [800]),
    ("Lot,Duration,Weight,Volume|A,2,9,3", {}, "--column size=Volume", "size", [3]),
    (
        'Lot,Duration,Weight|A,2,"1,200"', {"capacity": 2000},
        '--column "size=Weight (decimal point)"', "size", [1200],
    ),
    ("Qty,Weight (kg),Hours|40,200,2|50,300,2", KG, "--column count=", "size", [200, 300]),
    ("Los;Anzahl;Gewicht;Dauer|a;4;200;2", KG, "--column count=", "id", ["a"]),
    ("Lot,Duration,Size,Ilość|A,2,4,2", {}, "--column count=Ilość", "id", ["A#1", "A#2"]),
    ("Lote,Duration|A,2|B,3", {}, "--column id=Lote", "id", ["A", "B"]),
    ("Order,Duration|7,2|7,3", {}, "--column id=", "id", ["1", "2"]),
    ("Lot,Duration,Oven|A,2,K1", {}, "--column machines=", "machines", [()]),
    ("Hours,Size,Suhu|2,4,180|3,4,860", {}, "--column family=Suhu", "family", ["180", "860"]),
    ("Lot,Duration,X|A,2,182°C|B,3,861°C", {}, "--column family=X", "family", ["182°C", "861°C"]),
    ("Duration,Режим|2,z|3,y|1,z", {}, "--column family=Режим", "family", ["z", "y", "z"]),
    ("Lot,Duration,Famly|A,2,x", {}, "--column family=Famly", "family", ["x"]),
    ("Lot,Duration,État|A,2,À faire|B,3,Terminé", {}, '--where "État=À faire"', "id", ["A"]),
    ("Lot,Duration,状態|A,2,未完了|B,3,完了", {}, "--where 状態=未完了", "id", ["A"]),
    ("Lot,Duration,Tila|A,2,auki|B,3,valmis|C,3,auki", {}, "--where Tila=auki", "id", ["A", "C"]),
    ("Lot,Duration,S1|A,2,new|B,3,Done|C,3,held", {}, '--where "S1!=Done"', "id", ["A", "C"]),
    ("Lot,Duration,Done|A,2,x|B,3,", {}, "--where Done=", "id", ["B"]),
    ("Lot,Duration,Finished on|A,2,2025-03-01|B,3,", {}, '--where "Finished on="', "id", ["B"]),
    ("Lot,Duration|A,2|B,", {}, '--where "Duration!="', "id", ["A"]),
    ("Lot,Duration|A,2|B,0", {}, '--where "Duration!=0"', "id", ["A"]),
    ("Lot,Duration,Size|A,2,4|B,3,1|Samtals,5,5", {}, '--where "Lot!=Samtals"', "id", ["A", "B"]),
    (
        "Lot,Heating time (h),Hold time (h),Cooling time (h)|A,3,2,5", {},
        '--column "duration=Heating time (h)" --column "duration=Hold time (h)" '
        '--column "duration=Cooling time (h)"', "duration", [10],
    ),
    (
        "Partia;Grzanie [h];Chłodzenie [min]|A;1;30|B;2;", {},
        '--column "duration=Grzanie [h]" --column "duration=Chłodzenie [min]"',
        "duration", [1.5, 2],
    ),
    (
        "批号,升温时间,保温时间|A,1,2", {},
        "--column duration=升温时间 --column duration=保温时间", "duration", [3],
    ),
    (
        "Lot,Duration,Size,Setup (min)|A,2,4,30", {},
        '--column duration=Duration --column "duration=Setup (min)"', "duration", [2.5],
    ),
    (
        "Lot,Size,Duration,Jäähdytys|A,4,2,3", {},
        "--column duration=Duration --column duration=Jäähdytys", "duration", [5],
    ),
    ("Lot,Firing,Note|A,12,extra hours|B,6,", {}, "--column duration=Firing", "duration", [12, 6]),
    ("A,2|B,3", {}, "--column duration=2", "duration", [2, 3]),
    ("Lot,Duration|A,120|B,90", {}, "--duration-unit min", "duration", [2, 1.5]),
    ("Lot,Duration|A,90min|B,45", {}, "--duration-unit min", "duration", [1.5, 0.75]),
    ("Lot,Duration|A,0.0625", {}, "--duration-unit d", "duration", [1.5]),
    ("Lot,Duration,Yksikkö|A,12,minuutti", {}, "--duration-unit min", "duration", [0.2]),
    ("Duration min,Duration max|2,3", {}, '--column "duration=Duration min (h)"', "duration", [2]),
    (
        "Lot,Duration,Rest,Einh|A,12,3,min", {},
        '--column "duration=Duration (Einh)"', "duration", [0.2],
    ),
    ("Lot,Duration (min),Release,Due|A,60,120,600", {}, "--duration-unit min", "due", [10]),
    (
        "Lot,Duration,Czas maks [h]|A,2,3", {},
        '--column "max_duration=Czas maks [h]"', "max_duration", [3],
    ),
    ("Lot,Duration,Échéance|A,2,27/03/2025 06:00", {}, "--column due=Échéance", "due", [576]),
    ("Lot,Duration,納期|A,2,3月5日", {}, "--column due=納期", "due", [66]),
    ("Los;Dauer;Termin|A;2;27.3", {}, '--column "due=Termin (dmy)"', "due", [594]),
    ("Los;Dauer;Termin|A;2;27.03", {}, '--column "due=Termin (h)"', "due", [27.03]),
    ("Lot,Duration,Due|A,2,3/4", {}, '--column "due=Due (mdy)"', "due", [42]),
    ("Lot,Duration,Due|A,2,04/03/2025", {}, '--column "due=Due (dmy)"', "due", [42]),
    (
        "Duration,Due date,Due time|2,04/03/2025,12:00", {},
        '--column "due=Due date (dmy)" --column "due=Due time"', "due", [30],
    ),
    ("Lot,Duration,Due|A,2,45720.5", {}, '--column "due=Due (dmy)"', "due", [30]),
]  # fmt: skip


@pytest.mark.parametrize(("table", "plant", "flags", "field", "values"), HINTS)
def test_following_a_hint(read, table, plant, flags, field, values):
    assert f" {flags} " in f" {read(table, **plant).flags} "
    followed = read(table, flags, **plant)
    assert getattr(followed, field) == values
    assert flags not in followed.flags


@pytest.mark.parametrize(
    "table",
    [
        "Lot,Duration,Size,Customer,Notes,Price,Priority|A,2,4,X,rush,12,1|B,3,1,X,,8,2|C,1,2,Y,,7,1",
        "Lot,Duration,Size,Part no,Drawing|A,2,4,4711,D1|B,3,1,4712,D2|C,1,2,4790,D3|D,1,2,4791,D4",
        "Lot,Duration,Status,Plant|A,2,open,North|B,3,open,North",
        "Lot,Duration,Commande|A,2,01.02.2025|B,3,02.02.2025",
        "Lot,Duration,Start,End|A,2,06:00,08:00|B,3,08:00,11:00",
        "Lot,Duration (h),Ramp (h),Soak (min)|A,2,1,60|B,3,1,120",
        "Lot,Heat no,Soak time,Size|A,40211,2,2|B,40388,3,2",
        "Lot,Hours,Size,Length (mm)|A,2,4,1200|B,3,2,800",
        "Pos,Lot,Duration,Prio|1,A,2,H|2,B,3,M",
    ],
)
def test_columns_that_cannot_change_the_plan_are_only_named(read, table):
    found = read(table)
    assert found.duration[:2] == [2, 3]
    assert [message.split(": ")[1][:20] for message in found.messages] == ["ignoring the columns"]


def test_a_weight_that_does_not_fit_is_left_out_with_a_warning(read):
    found = read("Lot,Duration,Net weight|A,2,900|B,3,800")
    assert found.size == [1, 1]
    assert found.says("every job has size 1", "reads 800 to 900", "--capacity")


def test_an_unknown_word_among_units_of_time(read):
    found = read("Lot,Dauer,Einh|A,90,min|B,2,Schicht")
    assert found.refuses("line 3", "'Schicht' is no unit of time")


def test_rows_that_become_many_jobs(read):
    found = read("Order,Qty,Weight (kg),Duration (h)|W1,40,200,2|W2,50,300,2", **KG)
    assert len(found.id) == 90
    assert found.says("'Qty' turns 2 rows into 90 jobs")
    assert read("id,duration,count|a,1,3").messages == []


def test_phases_are_asked_about_with_their_sum(read):
    assert read("Lot,Heating time (h),Hold time (h)|A,3,2").refuses("5 hours for the first job")


def test_a_total_is_not_added_to_its_phases(read):
    found = read("Lot,Ramp (h),Soak (h),Gesamt (h)|A,3,2,5|B,2,2,4")
    assert found.refuses(
        'Soak (h)" to add them up (5 hours', "Gesamt (h)\" (reads '5') for their sum"
    )


def test_times_of_day_are_not_offered_as_durations(read):
    found = read("Lot,Start time,End time|A,06:00,09:00")
    assert found.refuses("no header names the column 'duration'")
    assert found.flags == "--column duration=HEADER"


@pytest.mark.parametrize(
    ("table", "durations"),
    [
        ("Lot;Czas [h];Masa [kg]|A;2;400|B;3;300", [2, 3]),
        ("Lot,Duration,Weight (kg)|A,48,1|B,168,1|C,96,1", [48, 168, 96]),
        ("Lot,Duration,Weight (kg)|A,5,1|B,10,1|C,15,1", [5, 10, 15]),
    ],
)
def test_a_clean_table_draws_no_notice(read, table, durations):
    found = read(table, capacity="1000 kg")
    assert (found.duration, found.messages) == (durations, [])


def test_a_blank_weight_casts_no_doubt_on_the_unit(read):
    (message,) = read("Hours,Weight (kg)|2,900|3,", capacity="1000 kg").messages
    assert "line 3: a blank size counts as 1" in message


def test_many_columns_of_labels_share_a_warning(read):
    found = read("Hours,U,V,W,X,Y|2,x,x,x,x,x|3,y,y,y,y,y|1,x,x,x,x,x")
    assert len(found.messages) == 3
    assert found.says("likewise left out: 'W', 'X', 'Y'", "--column family=HEADER")


def test_a_column_of_oven_names(tmp_path):
    write(tmp_path, "lots.csv", "Lot,Duration,Piec\nA,2,K1\nB,3,K2")
    ovens = "machines: [{name: K1, capacity: 5}, {name: K2, capacity: 5}]"
    text = f"{ovens}\ntariff: {{prices: [1]}}\njobs: lots.csv"
    with pytest.warns(UserWarning, match="any oven takes any job; --column machines=Piec"):
        read_yaml(tmp_path, text)


@pytest.mark.parametrize(
    ("cells", "dues"),
    [
        ("27.03|04.04", [594, 786]),
        ("27.03|28.03.2025", [594, 618]),
        ("27.03.|4.4. 14:00", [594, 776]),
        ("3/27|4/2", [594, 738]),
        ("27-Mar|Apr 2", [594, 738]),
        ("3월 27일|4月2日", [594, 738]),
        ("12.25|30", [12.25, 30]),
    ],
)
def test_dates_without_a_year(read, cells, dues):
    assert read("Dauer;Termin|2;" + cells.replace("|", "|2;")).due == dues


def test_the_year_is_the_nearest(read):
    assert read("Dauer;Freigabe|2;02.01", start="2025-12-31 00:00").release == [48]


@pytest.mark.parametrize("cell", ["0327", "250327", "27.11", "14.30"])
def test_hours_that_look_like_a_date_or_a_time_of_day(read, cell):
    assert read(f"Dauer;Termin|2;{cell}").says(f"counts hours from the start, so {cell} is")
