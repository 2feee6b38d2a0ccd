"""What fixed plans add to a site's bill under OpenEI URDB records, beside NREL's PySAM.

python benchmarks/bills.py REFERENCE
"""

import csv
import sys
from pathlib import Path

from touaco import check
from touaco.formats import read_instance, read_schedules


def main(reference: str) -> None:
    folder = Path(reference, "bills")
    for row in csv.DictReader((folder / "bills.csv").read_text().splitlines()):
        [(_, plan)] = read_schedules(folder / f"{row['instance']}-plan.csv")
        verdict = check(read_instance(folder / f"{row['instance']}.yaml"), plan)
        if verdict.violations:
            raise AssertionError(verdict.violations)
        print(f"{row['instance']}: {verdict.cost:.4f} against {float(row['cost']):.4f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
