"""What a study is made of: cases, which are its instances, and trials, which are its runs."""

import hashlib
import json
import re
import sys
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import asdict, dataclass, fields, is_dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from touaco import __version__
from touaco._model.front import Bounds
from touaco._model.instance import Instance
from touaco._model.tariff import Market
from touaco._paper.generate import CLASSES
from touaco._solvers.settings import Settings, is_own

_LONGEST_NAME = 60


@dataclass(frozen=True, eq=False)
class Case:
    instance: Instance
    bounds: Bounds
    group: str  # its class in the summary
    digest: str
    stem: str  # its own part of a file's name


@dataclass(frozen=True, eq=False)
class Trial:
    case: Case
    settings: Settings
    threads: int = 1
    source: str = ""  # the checksum of the code of a researcher's own algorithm

    @property
    def algo(self) -> str:
        return self.settings.algo + "+polish" * self.settings.colony.polish

    @property
    def name(self) -> str:
        return f"{self.case.stem}_{self.algo.replace(':', '.')}_{self.settings.seed}"

    @property
    def recipe(self) -> dict[str, Any]:
        """All that decides the front, as JSON values."""
        recipe = {"version": __version__, "instance": self.case.digest, **asdict(self.settings)}
        return recipe | ({"source": self.source} if self.source else {})


def source_checksum(algo: str) -> str:
    """Of the Python files beside a loaded module:function, which most likely hold its helpers."""
    file = getattr(sys.modules.get(algo.partition(":")[0]), "__file__", None)
    if not (is_own(algo) and file):
        return ""
    files = sorted({Path(file), *Path(file).parent.glob("*.py")})
    return hashlib.sha256(b"".join(each.read_bytes() for each in files)).hexdigest()


def cases_of(instances: Sequence[tuple[Instance, Bounds]]) -> list[Case]:
    """An instance that is given twice counts once."""
    # A digest is of what was read, so it follows linked files, and not the layout of any.
    texts = (json.dumps(instance, default=_plain).encode() for instance, _ in instances)
    distinct = dict(zip((hashlib.sha256(at).hexdigest() for at in texts), instances, strict=True))
    names = Counter(instance.name.casefold() for instance, _ in distinct.values())
    groups = _groups([instance for instance, _ in distinct.values()])
    return [
        Case(instance, bounds, groups[instance.name], digest, _stem(instance.name, digest, names))
        for digest, (instance, bounds) in distinct.items()
    ]


def _plain(value: Any) -> Any:
    if isinstance(value, Market):
        return value.edges, value.prices
    if is_dataclass(value):
        return {field.name: getattr(value, field.name) for field in fields(value) if field.compare}
    if isinstance(value, frozenset):
        return sorted(value)
    if isinstance(value, np.ndarray):
        return value.tolist()
    return f"{value} {value.tzinfo}" if isinstance(value, datetime) else str(value)


def _stem(name: str, digest: str, names: Counter[str]) -> str:
    """The name, if it is safe in any file system and no other instance has it."""
    safe = re.sub(r"[^\w.+-]|^[.-]", "_", name, flags=re.ASCII)[:_LONGEST_NAME]
    return name if safe == name and names[name.casefold()] == 1 else f"{safe}-{digest[:8]}"


def _groups(instances: list[Instance]) -> dict[str, str]:
    """CLASS-NUMBER belongs to CLASS: one of the paper's, or several instances of one size."""
    by_stem = defaultdict(list)
    for instance in instances:
        by_stem[re.sub(r"(?<=.)[-_]\d+$", "", instance.name)].append(instance)
    groups: dict[str, str] = {}
    for stem, members in by_stem.items():
        alike = len(members) > 1 and len({len(member.jobs) for member in members}) == 1
        is_class = alike or stem.partition("-")[0] in CLASSES
        groups |= {member.name: stem if is_class else member.name for member in members}
    return groups
