"""The processor time of each command and API call but the search, beside another release.

    python benchmarks/commands.py PYTHON [FOLDER [PATTERN]]

PYTHON is an interpreter that has the other release installed. Each release draws the same shops and
plans them with a brief search; the files stay in FOLDER. Then the two take turns, so that a busy
machine slows them alike. A PATTERN, such as "month report", chooses the rows.
"""

import re
import resource
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

MONTH = "shop --jobs 1000 --ovens 10 --days 30 --quarter-hours --seed 5"
CASES = {
    "small": "shop --jobs 25 --warm-ups --site --seed 5",
    "month": MONTH,
    "decimal": MONTH,
    "site": f"{MONTH} --warm-ups --setups --site",
    "paper": "J3P2L1 --jobs 5000 --seed 5",
}
API = "from touaco import *; from touaco.formats import *; shop = read_instance('shop.yaml'); "
CALLS = {
    "gen": "gen {case}",
    "prices": "prices shop.yaml",
    "prices table": "prices shop.yaml --format table",
    "bounds": "bounds shop.yaml",
    "hv": "hv front.csv",
    "check one": "check shop.yaml plan.csv",
    "check all": "check shop.yaml all.csv",
    "pick": "pick all.csv",
    "pick table": "pick all.csv --instance shop.yaml --format table",
    "pick xlsx": "pick all.csv --instance shop.yaml -o sheet.xlsx",
    "check xlsx": "check shop.yaml plan.xlsx",
    "report one": "report shop.yaml plan.csv",
    "report all": "report shop.yaml all.csv",
    "plot front": "plot front.csv",
    "plot plan": "plot plan.csv --instance shop.yaml",
    "replan": "solve shop.yaml --keep plan.csv --now 200000",  # Nothing is left to search.
    "API dump": API + "dump_instance(shop)",
    "API check": API + "[check(shop, rows) for _, rows in read_schedules('all.csv')]",
}


def run(python: str, call: str, folder: Path) -> float:
    """The processor time that it takes."""
    words = ["-c", call] if call.startswith(API) else ["-m", "touaco", *shlex.split(call), "-q"]
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([python, "-P", *words], cwd=folder, stdout=subprocess.DEVNULL, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def write_inputs(python: str, case: str, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    run(python, f"gen {CASES[case]} -o shop.yaml", folder)
    if case == "decimal":  # Each job gets a little shorter, to hundredths of an hour.
        shop = folder / "shop.yaml"
        text = re.sub(r"(?<= duration: )[\d.]+(?=, size)", _shortened, shop.read_text())
        shop.write_text(text)
    algo = "bpaco --iterations 1 --ants 2" if case == "paper" else "hybrid --effort 0.005"
    run(
        python,
        f"solve shop.yaml --algo {algo} --points 20 -o front.csv --schedules all.csv",
        folder,
    )
    for name in ("plan.csv", "plan.xlsx"):
        run(python, f"pick all.csv --instance shop.yaml -o {name}", folder)


def _shortened(hours: re.Match[str]) -> str:
    return f"{float(hours[0]) - hours.start() % 23 / 100:.2f}"


def main(other: str, root: Path, pattern: str) -> None:
    print("case,call,seconds,other_seconds,ratio")
    for case, name in ((case, name) for case in CASES for name in CALLS):
        if not re.search(pattern, f"{case} {name}"):
            continue
        seconds = []
        for python, release in ((sys.executable, "this"), (other, "other")):
            if not ((folder := root / release / case) / "plan.xlsx").exists():
                write_inputs(python, case, folder)
            seconds.append(run(python, CALLS[name].format(case=CASES[case]), folder))
        own, theirs = seconds
        print(f"{case},{name},{own:.2f},{theirs:.2f},{own / theirs:.2f}", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1], Path(sys.argv[2] if sys.argv[2:] else scratch), "".join(sys.argv[3:]))
