"""A table in any language is read right, or a question names the setting that is open."""

import pytest

from touaco import Job
from touaco.formats import read_instance

from support.reading import read_yaml, refusal, write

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
        ("Lot,Anneal minutes,Age (days)|A,90,3|B,30,4", [1.5, 0.5], [1, 1]),
        ("A,12 hours|B,6 hours", [12, 6], [1, 1]),
        ("Lot,Min (h),Max (h)|A,3,4", [3], [1]),
        ("Order,Duration,Time UoM|1,120,MIN|2,3,HUR", [2, 3], [1, 1]),
        ("Lotto;Durata (h.mm)|A;2,30|B;3,15", [2.5, 3.25], [1, 1]),
        ("Lot,Duration|A,90'|B,P1DT2H|C,1.02:30:00", [1.5, 26, 26.5], [1, 1, 1]),
        ("Lot,Duration|---,---|A,2|-,", [2], [1]),
        ("OF;Qté;Poids unitaire;Durée|A;2;20;3|B;1;15;4", [3, 3, 4], [20, 20, 15]),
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


COLUMNS = "unless bare numbers are hours. The columns are 1 "
# The table, the plant, what the error says, the flags that answer it, and what they lead to.
QUESTIONS = [
    ("A,2|B,3", {}, COLUMNS + "'A', 2 '2'", "--column duration=2", "duration", [2, 3]),
    ("No,Day,kV|P,46050.0,220", {}, COLUMNS, "--column duration=kV", "duration", [220]),
    ("Lot,Conveyor jam|A,17", {}, COLUMNS, "--column duration=2", "duration", [17]),
    ("Lot,Start,End|A,06:00,09:00", {}, COLUMNS, "--column duration=End", "duration", [9]),
    ("Lot,Firing,Note|A,12,extra hours", {}, COLUMNS, "--column duration=2", "duration", [12]),
    ("Op,PT,Spread,U|a,90,6,min", {}, COLUMNS, '--column "duration=PT (U)"', "duration", [1.5]),
    (
        "Lot,Soak time,Cooling (min)|A,3,30", {}, "Several add up",
        "--column duration=Soak --column duration=Cooling", "duration", [3.5],
    ),
    ("批号,升温时间,保温时间|A,1,2", {}, COLUMNS, "--column duration=2", "duration", [1]),
    ("Duration,Rest,Einh|12,3,min", {}, "units of", "--column ignore=Einh", "duration", [12]),
    ("Duration (shifts)|90", {}, "No unit is known", "--duration-unit min", "duration", [1.5]),
    (
        "Duration min,Duration max|2,3", {}, "No unit is known for 'Duration min'",
        "--duration-unit h", "duration", [2],
    ),
    ("Hours,Jam|2,17|3,5", {"capacity": "1 t"}, "2 'Jam'", "--column size=", "size", [1, 1]),
    ("Hours,Qty,Beban|2,4,1", {"capacity": "9 t"}, "a count", "--column size=Beban", "size", [1]),
    ("Hours,Net kg,Gross kg|2,8,9", {}, "size=HEADER", "--column size=Gross", "size", [9]),
    ("Hours,Weight,Volume|2,9,3", {}, "holds the size?", "--column size=Volume", "size", [3]),
    ("Hours,Net weight|2,900", {}, "every job has size 1", "--column size=", "size", [1]),
    ("Hours,Weight (kg)|2,|3,2", {}, "line 2: A blank", '--where "Weight!="', "size", [2]),
    ("Hours,Size,UoM|2,3,kg|2,3,pcs", {}, "do not convert", "--where UoM=kg", "size", [3]),
    (
        'Hours,Weight|2,"1,200"', {"capacity": 2000}, '"size=Weight (decimal comma)"',
        '--column "size=Weight (decimal point)"', "size", [1200],
    ),
    (
        "Order,Op,Hours|7,1,2|7,2,3", {}, "'Order' has the duplicate id '7'",
        "--column id=Order --column id=Op", "id", ["7/1", "7/2"],
    ),
    ("Hours,Ready|2,08:00", {}, "(h)", '--column "release=Ready (time of day)"', "release", [2]),
    ("Hours,Ready|2,08:00", {}, "time of day", '--column "release=Ready (h)"', "release", [8]),
    ("Hours,Due|2,27.11", {}, "the date 2024-11-27", '--column "due=Due (h)"', "due", [27.11]),
    ("Hours,Due|2,3/4", {}, "Which comes first?", '--column "due=Due (mdy)"', "due", [42]),
    (
        "Hours,Due date,Due time|2,04/03/2025,12:00", {}, '"due=Due date (mdy)" (the month)',
        '--column "due=Due date (dmy)"', "due", [30],
    ),
    ("Hours,Temp|2,hot|2,low", {}, "`family`", "--column family=Temp", "family", ["hot", "low"]),
    (
        "Hours,Harden °C,Temper °C|2,860,180|2,860,200", {}, "is the temperature?",
        "--column temperature=Temper", "temperature", [180, 200],
    ),
    ("Hours,Size|2,M12", {}, "--column KEY= a column", "--column size=", "size", [1]),
    ("Hours,Qty|2,0|3,2", {}, "line 2: size must be", "--where Qty!=0", "size", [2]),
    ("Lot,Hours|A,TBD|B,2", {}, "--where HEADER!=VALUE", "--where Hours!=TBD", "id", ["B"]),
    ("Lot,Hours|A,2|B,", {}, "--where HEADER!=VALUE", "--where Hours!=", "id", ["A"]),
    ("Dauer,Einh|60,min|2,Tour", {}, "HEADER!=VALUE", "--where Einh!=Tour", "duration", [1]),
]  # fmt: skip


@pytest.mark.parametrize(("table", "plant", "words", "flags", "field", "values"), QUESTIONS)
def test_what_is_open_is_asked(read, table, plant, words, flags, field, values):
    assert read(table, **plant).refuses(words)
    assert getattr(read(table, flags, **plant), field) == values


# The table, what a notice says, the flags that end it, and the values without and with them.
ASSUMPTIONS = [
    ("Duration|120", "120 counts as hours", "--duration-unit min", "duration", [120], [2]),
    ("Duration|2.30", "No unit", '--column "duration=Duration (h.mm)"', "duration", [2.3], [2.5]),
    ("duration|90min|45", "45 counts", "--duration-unit min", "duration", [1.5, 45], [1.5, 0.75]),
    ("Duration (min),due|60,600", "600 counts as hours", "--duration-unit min", "due", [600], [10]),
    ("Hours;Due|2;27.03", "the date 2025-03-27", '--column "due=Due (h)"', "due", [594], [27.03]),
    ("Hours,Due|2,45720.5", "the date 2025-03-04", '--column "due=Due (dmy)"', "due", [30], [30]),
    ("Hours,Beban|2,9", "every job has size 1", "--column size=Beban", "size", [1], [9]),
    ("Hours,Size,Peso|2,4,9", "not 'Peso'", "--column size=Peso", "size", [4], [9]),
    ("Hours,Size|2,|3,2", "A blank size", '--where "Size!="', "size", [1, 2], [2]),
    ("Qty,Weight (kg),Hours|2,9,2", "1 row into 2 jobs", "--column count=", "size", [9, 9], [9]),
    ("Hours,État|2,Fait|3,Prêt", "--where État=Prêt", "--where État=Prêt", "duration", [2, 3], [3]),
    ("Hours,Done|2,x|3,", "Every row", "--column ignore=Done", "duration", [2, 3], [2, 3]),
]  # fmt: skip


@pytest.mark.parametrize(("table", "words", "flags", "field", "before", "after"), ASSUMPTIONS)
def test_a_default_that_may_be_wrong_is_told(read, table, words, flags, field, before, after):
    found, answered = read(table), read(table, flags)
    assert (getattr(found, field), found.says(words)) == (before, True)
    assert (getattr(answered, field), answered.says(words)) == (after, False)


@pytest.mark.parametrize("jobs", ["lots.csv", "{file: lots.csv, columns: {duration: Hours}}"])
def test_an_instance_file_has_chosen_the_defaults(tmp_path, read, jobs):
    assert read("Hours,Net weight|2,900", capacity=5).refuses("Which one is it?")
    with pytest.warns(UserWarning, match="every job has size 1"):
        found = read_yaml(tmp_path, f"capacity: 5\ntariff: {{price: 1}}\njobs: {jobs}")
    assert found.jobs[0].size == 1


def listed(tmp_path, table, capacity=1000):
    """The jobs of an instance file that lists only the column of durations."""
    write(tmp_path, "lots.csv", table.replace("|", "\n"))
    jobs = "jobs: {file: lots.csv, columns: {duration: Hours}}"
    return read_yaml(tmp_path, f"capacity: {capacity}\ntariff: {{price: 1}}\n{jobs}").jobs


@pytest.mark.parametrize(
    ("table", "capacity", "message"),
    [
        ("Hours,Weight (kg)|2,900|2,", 1000, "line 3: A blank size"),
        ("Hours,Weight|2,900|2,", 1000, "line 3: A blank size"),
        ("Hours,Net weight|2,900|2,800|2,1200", 1000, "larger than the capacity"),
        ("Hours,Net weight|2,1100|2,800|2,1200", 1000, "larger than the capacity"),
        ("Hours,Beban|2,900", "1 t", "No column is read as the size"),
        ("Hours,Qty,Beban|2,3,900", "1000 kg", "'Qty' is a count"),
        ("Hours,Harden °C,Temper °C|2,860,180|2,860,560", 9, "differ in 'Harden °C', 'Temper °C'"),
        ("Hours,Recipe,Temp|2,a,low|2,a,high", 9, "differ in 'Temp'"),
    ],
)
def test_such_a_file_overloads_no_oven_and_mixes_no_temperatures(
    tmp_path, table, capacity, message
):
    assert message in refusal(listed, tmp_path, table, capacity)


def test_temperatures_that_the_families_keep_apart_need_no_answer(tmp_path):
    jobs = listed(tmp_path, "Hours,Recipe,Harden °C,Temper °C|2,a,860,180|2,b,860,560|3,a,860,180")
    assert [(job.family, job.temperature) for job in jobs] == [
        ("a", None),
        ("b", None),
        ("a", None),
    ]


def test_units_beyond_a_neighbour_are_asked_about(read):
    found = read("Op,PT,Spread,U|a,90,6,min", "--column duration=PT --column size=")
    assert found.refuses('--column "duration=PT (U)"')


def test_unread_columns_get_one_line(read):
    header = "Lot,Hours,Size,Customer,Cone,Setup (min),Baskets,Ordered"
    found = read(f"{header}|A,2,4,X,04,30,1,01.02.2025|B,3,1,X,6,15,1,02.04.2025")
    (message,) = found.messages
    assert "columns 'Customer', 'Cone', 'Setup (min)', 'Baskets', 'Ordered';" in message


@pytest.mark.parametrize(
    "table", ["Lot;Czas [h];Masa [kg]|A;48;400|B;120;300", "id,duration,size|A,48,4 kg|B,120,3 kg"]
)
def test_a_clean_table_draws_no_notice(read, table):
    found = read(table, capacity="1000 kg")
    assert (found.duration, found.messages) == ([48, 120], [])


@pytest.mark.parametrize(
    "cell",
    [
        "9999-12-31", "31.12.9999", "12/31/9999 11:59 PM", "99991231", "31-DEC-4712", "2958465",
        "00.00.0000", "0000-00-00 00:00:00", "00000000", "0001-01-01T00:00:00", "01.01.1900",
    ],
)  # fmt: skip
def test_a_filler_is_no_due_date(tmp_path, read, cell):
    found = read(f"Hours;Due|2;{cell}|2;2025-03-04 06:00")
    assert (found.due, found.messages) == ([None, 24], [])
    text = f"capacity: 1\ntariff: {{price: 1}}\njobs: [{{duration: 1, due: {cell}}}]"
    assert read_yaml(tmp_path, text).jobs[0].due is None


def test_a_release_at_the_end_of_time_is_not_at_once(read):
    assert read("Hours,Release|2,9999-12-31").refuses("line 2", "out of range")
    assert read("Hours,Release|2,00.00.0000").release == [0]


@pytest.mark.parametrize("rows", ['"pipe 2,2,x|pipe 3",3,x', 'a,2,"x|b,3,y"'])
def test_stray_quotes_that_join_rows(read, rows):
    assert read(f"Lot,Hours,Note|{rows}|c,1,z").says("holds a line break", "a job is missing")
    assert not read('Lot,Hours,Note|a,2,"two|lines"').says("line break")


@pytest.mark.parametrize("frame", ["[%s]", '{"week": 9, "jobs": [%s]}'])
@pytest.mark.parametrize(
    ("cells", "job"),
    [
        ('"size": [3]', Job("a", 2, 3)),
        ('"size": [], "due": [9]', Job("a", 2, due=9)),
        ('"ovens": [1, 2]', Job("a", 2, machines=["1", "2"])),
        ('"ovens": ["1", "x"], "tags": ["p", "q"]', Job("a", 2, machines=["1", "x"])),
        ('"machines": [{"name": "x"}]', Job("a", 2, machines=["x"])),
        ('"tags": [{"id": 7}, {"id": 8}], "ovens": [{"id": 1}]', Job("a", 2, machines=["1"])),
        ('"temperature": [170.5, 190]', Job("a", 2, temperature=(170.5, 190))),
        ('"lot": {"size": 3, "marks": [7, 8]}', Job("a", 2, 3)),
    ],
)
def test_a_list_in_a_record_is_one_cell(tmp_path, frame, cells, job):
    write(tmp_path, "lots.json", frame % f'{{"id": "a", "hours": 2, {cells}}}')
    ovens = ", ".join(f"{{name: {name}, capacity: 5}}" for name in "12x")
    assert read_yaml(tmp_path, f"machines: [{ovens}]\ntariff: 1\njobs: lots.json").jobs == (job,)


def test_an_oven_with_several_values_is_refused(tmp_path):
    write(tmp_path, "lots.json", '[{"hours": 2, "ovens": [{"name": "x", "hours": 3}]}]')
    text = "machines: [{name: x, capacity: 5}]\ntariff: 1\njobs: lots.json"
    assert "'name=x hours=3'" in refusal(read_yaml, tmp_path, text)


def test_records_with_durations_stay_a_table(tmp_path):
    table = write(tmp_path, "lots.json", '[{"week": "A", "jobs": [{"hours": 2}, {"hours": 3}]}]')
    jobs = read_instance(table, capacity=5, tariff=1).jobs
    assert [job.duration for job in jobs] == [2, 3]


@pytest.mark.filterwarnings("ignore::touaco.Notice")
@pytest.mark.parametrize("label", ["", '"week": "A", '])
def test_a_record_of_columns_is_a_table(tmp_path, label):
    write(tmp_path, "lots.json", f'[{{{label}"id": ["a", "b"], "hours": [2, 3]}}]')
    shop = "capacity: 5\ntariff: 1\njobs: lots.json"
    assert read_yaml(tmp_path, shop).jobs == (Job("a", 2), Job("b", 3))
    write(tmp_path, "lots.json", '[{"id": "a", "hours": [2, 3]}]')
    assert "'[2, 3]' is not a duration" in refusal(read_yaml, tmp_path, shop)


def test_several_sizes_in_a_list_are_refused(tmp_path):
    table = write(tmp_path, "lots.json", '[{"hours": 2, "size": [3, 400]}]')
    assert "'[3, 400]' is not a number" in refusal(read_instance, table, capacity=5, tariff=1)


@pytest.mark.parametrize(
    "table",
    [
        "Hours,Oven\n2,LARGE\n3,Small; large",
        '[{"hours": 2, "ovens": ["large"]}, {"hours": 3, "ovens": ["small", "large"]}]',
    ],
)
def test_ovens_in_any_letter_case_or_in_a_list(tmp_path, table):
    write(tmp_path, "lots.csv", table)
    ovens = "machines: [{name: large, capacity: 5}, {name: small, capacity: 5}]"
    jobs = read_yaml(tmp_path, f"{ovens}\ntariff: {{price: 1}}\njobs: lots.csv").jobs
    assert [job.machines for job in jobs] == [("large",), ("small", "large")]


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


def test_a_header_row_that_is_told_is_obeyed(tmp_path):
    write(tmp_path, "lots.csv", "Lot,Hours\nLot,Bake (h)\na,2")
    text = "capacity: 1\ntariff: {price: 1}\njobs: {file: lots.csv, header_row: 2}"
    assert [job.duration for job in read_yaml(tmp_path, text).jobs] == [2]


def test_a_question_recommends_no_column_for_its_neighbour(read):
    found = read("Step,PT,Spread,U,Setup,V|a,480,24,min,10,min")
    assert found.refuses("Which column holds the duration?")
    assert found.messages[-1].count("Spread") == 1


def test_a_weight_beside_units_of_time_is_still_the_size(read):
    found = read("Hours,Net weight,Unit|90,8,min")
    assert found.size == [8]
