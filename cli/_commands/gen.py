import json
import re
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated

import typer

from touaco import InputError, Instance, formats, generate
from touaco._paper.generate import CLASSES
from touaco.cli._console.destination import Format, OutputFile, Report
from touaco.cli._console.messages import counted, say
from touaco.cli._console.sparing import needs_force

_SHOP = "shop"


def _class_names(incomplete: str) -> list[str]:
    return [name for name in (*CLASSES, _SHOP) if name.upper().startswith(incomplete.upper())]


def _override(metavar: str, text: str) -> object:
    return typer.Option(metavar=metavar, help=text, rich_help_panel="Instead of the class's own")


@dataclass
class Overrides:
    jobs: Annotated[int | None, _override("N", "The number of jobs.")] = None
    duration: Annotated[str | None, _override("LO:HI", "Their durations, in whole hours.")] = None
    size: Annotated[str | None, _override("LO:HI", "Their sizes, in whole numbers.")] = None
    capacity: Annotated[int | None, _override("SIZE", "The machine's capacity.")] = None
    period: Annotated[float | None, _override("HOURS", "The length of a price period.")] = None

    def generate(self, paper_class: str, seed: int) -> Instance:
        return generate(
            paper_class,
            seed,
            jobs=self.jobs,
            duration=_range(self.duration, "--duration"),
            size=_range(self.size, "--size"),
            capacity=self.capacity,
            period=self.period,
        )


def _of_a_shop(text: str, *flags: str, metavar: str | None = None) -> object:
    return typer.Option(*flags, metavar=metavar, help=text, rich_help_panel="For a shop")


@dataclass
class ShopOptions:
    ovens: Annotated[int | None, _of_a_shop("By default enough for a week.", metavar="N")] = None
    days: Annotated[int | None, _of_a_shop("Of prices; by default 7.", metavar="N")] = None
    quarter_hours: Annotated[
        bool, _of_a_shop("Times and prices in steps of 15 minutes.", "--quarter-hours")
    ] = False
    fee: Annotated[
        float | None, _of_a_shop("Per kWh, on top of the market; by default 0.08.", metavar="PRICE")
    ] = None
    warm_ups: Annotated[
        bool, _of_a_shop("Add warm-ups, idle power, a standby and power steps.", "--warm-ups")
    ] = False
    setups: Annotated[bool, _of_a_shop("Add set-ups, late fees and least loads.", "--setups")] = (
        False
    )
    site: Annotated[
        bool, _of_a_shop("Add a power limit, demand charges, base load and solar.", "--site")
    ] = False
    routes: Annotated[bool, _of_a_shop("Orders of up to three steps, with waits.", "--routes")] = (
        False
    )
    limits: Annotated[
        bool, _of_a_shop("With --routes: baskets, temperatures, a crew and fixtures.", "--limits")
    ] = False


def command(
    paper_class: Annotated[
        str | None,
        typer.Argument(
            metavar="[CLASS]",
            help="J1, J2, J3: 20, 50, 100 jobs. P1, P2: durations up to 10, 20. "
            "L1, L2: price periods of 20, 40. "
            "Or shop: several ovens, releases, due dates, recipes and shifts; by default 30 jobs.",
            show_default="J1P1L1",
            autocompletion=_class_names,
        ),
    ] = None,
    *,
    seed: Annotated[int, typer.Option(help="The same seed gives the same bytes.")] = 0,
    overrides: Overrides,
    shop: ShopOptions,
    suite: Annotated[
        str | None,
        typer.Option(metavar="DIR", help="Write CLASS, or all twelve, into this folder."),
    ] = None,
    count: Annotated[
        int | None,
        typer.Option(min=1, metavar="K", help="With --suite: K of each class, from --seed on."),
    ] = None,
    output: OutputFile = "-",
    format: Annotated[
        Format | None, typer.Option(help="By default YAML. csv and table hold the jobs alone.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Write over files that exist.")] = False,
) -> None:
    """Make a random instance of one of the paper's twelve classes, or a shop.

    Example:  touaco gen J2P1L1 --seed 3 -o instance.yaml

    A shop:   touaco gen shop --jobs 60 --warm-ups --site -o shop.yaml
    """
    make = _maker(paper_class, overrides, shop)
    if suite is None:
        if count is not None:
            raise InputError("--count needs --suite DIR")
        _write(make(paper_class or "J1P1L1", seed), output, format, force)
    elif output != "-" or format not in (None, Format.json):
        raise InputError(
            "--suite writes instance files, so it takes no -o and no --format but json"
        )
    else:
        classes = [paper_class] if paper_class else list(CLASSES)
        seeds = range(seed, seed + (count or 1))
        _write_suite(Path(suite), classes, seeds, make, format, force)


def _maker(
    name: str | None, overrides: Overrides, shop: ShopOptions
) -> Callable[[str, int], Instance]:
    paper_keys, shop_keys = (
        {
            key: value
            for key, value in asdict(each).items()
            if value is not None and value is not False
        }
        for each in (overrides, shop)
    )
    if (name or "").lower() != _SHOP:
        if shop_keys:
            raise InputError(f"{_flag(shop_keys)} is for a shop: touaco gen {_SHOP} ...")
        if name and name.upper() not in CLASSES:
            raise InputError(f"unknown class {name!r}; choose from {', '.join(_class_names(''))}")
        return overrides.generate
    if strays := paper_keys.keys() - {"jobs"}:
        raise InputError(f"{_flag(strays)} is for the paper's classes, not for a shop")
    if shop.limits and not shop.routes:
        raise InputError("--limits goes with --routes")
    from touaco._study.shop import ShopClass
    from touaco._study.shop_routes import RouteShopClass

    kind = RouteShopClass if shop_keys.pop("routes", False) else ShopClass
    shops = kind(**paper_keys, **shop_keys)
    return lambda _, seed: shops.draw(seed).instance


def _flag(keys: Iterable[str]) -> str:
    return "--" + min(keys).replace("_", "-")


def _range(text: str | None, flag: str) -> tuple[int, int] | None:
    if text is None:
        return None
    if not (ends := re.fullmatch(r"\s*(\d{1,18})(?:\s*:\s*(\d{1,18}))?\s*", text)):
        raise InputError(f"{flag} takes two whole numbers, such as 1:10, not {text!r}")
    return int(ends[1]), int(ends[2] or ends[1])


def _write(instance: Instance, target: str, format: Format | None, force: bool) -> None:
    with Report(target, format) as report:
        if report.style == "json":
            import yaml

            loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
            report.write([json.dumps(yaml.load(formats.dump_instance(instance), loader)), "\n"])
        elif format is not None or target.lower().endswith(".csv"):
            if instance.start is not None:
                raise InputError("a table cannot hold a shop's ovens and prices; use YAML or JSON")
            rows = ((step.job, step.duration, int(step.size[0])) for step in instance.steps)
            report.show(("id", "duration", "size"), rows, instance.name)
        else:
            report.write([formats.dump_instance(instance)])
        if not force and report.would_lose_content():
            raise needs_force(report, "this file exists, and holds something else")


def _write_suite(
    folder: Path,
    classes: list[str],
    seeds: range,
    make: Callable[[str, int], Instance],
    format: Format | None,
    force: bool,
) -> None:
    make(classes[0], seeds[0])  # a wrong option should leave no empty folder behind
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot be made a folder: {error.strerror}", file=str(folder)) from None
    for instance in (make(name, seed) for name in classes for seed in seeds):
        _write(instance, str(folder / f"{instance.name}.{format or 'yaml'}"), format, force)
    say(f"wrote {counted(len(classes) * len(seeds), 'instance')} into {folder}")
