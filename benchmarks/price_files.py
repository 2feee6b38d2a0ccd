"""Checks the reading of published price files against the prices known to be in force.

    python benchmarks/price_files.py FOLDER

FOLDER holds the files and `expected.json`, which gives for each its `file`, `plant_timezone`, the
`settings` that a user may have to state, and `checks` of `price_per_kwh` at an instant in `utc`.
"""

import json
import math
import sys
import tempfile
import warnings
from pathlib import Path
from typing import Any

from touaco import InputError, Notice
from touaco._solvers.prepare import prepare
from touaco.formats import read_instance


def price_at(instant: str, case: dict[str, Any], folder: Path) -> float:
    """The price of the first slot of an instance that starts at `instant`."""
    slot = f"{case['slot_minutes']}min"
    instance = {
        "capacity": 1,
        "jobs": [{"duration": slot}],
        "start": instant,
        "timezone": case["plant_timezone"],
        "slot": slot,
        "tariff": {"file": str(folder.resolve() / case["file"]), **case["settings"]},
    }
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "instance.json")
        path.write_text(json.dumps(instance), encoding="utf-8")
        return float(prepare(read_instance(path)).price[0])


def main(folder: Path) -> int:
    warnings.simplefilter("ignore", Notice)
    outcomes = {"right": 0, "refused": 0, "misread": 0}
    for case in json.loads((folder / "expected.json").read_text(encoding="utf-8")):
        try:
            right = sum(
                math.isclose(price_at(check["utc"], case, folder), check["price_per_kwh"])
                for check in case["checks"]
            )
        except InputError as error:
            outcomes["refused"] += 1
            print(f"{case['file']:36} refused: {error}")
        else:
            outcomes["right" if right == len(case["checks"]) else "misread"] += 1
            print(f"{case['file']:36} {right} of {len(case['checks'])} right")
    print(", ".join(f"{count} {outcome}" for outcome, count in outcomes.items()))
    return 1 if outcomes["refused"] or outcomes["misread"] else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
