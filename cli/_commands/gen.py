import json
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from touaco import InputError, Instance, formats, generate
from touaco._paper.generate import CLASSES
from touaco.cli._console.destination import Format, Report, Target
from touaco.cli._console.messages import counted, say
from touaco.cli._console.sparing import needs_force
from touaco.cli._parameters import argument, option

_SHOP = "shop"
_override = partial(option, rich_help_panel="Instead of the class's own")
_of_a_shop = partial(option, rich_help_panel="For a shop")


def _range(text: str) -> tuple[int, int]:
    if not (ends := re.fullmatch(r"\s*(\d{1,18})(?:\s*:\s*(\d{1,18}))?\s*", text)):
        raise InputError(f"give two whole numbers, such as 1:10, not {text!r}")
    return int(ends[1]), int(ends[2] or ends[1])


@dataclass
class Overrides:
    duration: object = _override("LO:HI", "The jobs' durations, in whole hours.", parser=_range)
    size: object = _override("LO:HI", "Their sizes, in whole numbers.", parser=_range)
    capacity: int | None = _override("SIZE", "The machine's capacity.")
    period: float | None = _override("HOURS", "The length of a price period.")


@dataclass
class ShopOptions:
    ovens: int | None = _of_a_shop("N", "By default enough for a week.")
    days: int | None = _of_a_shop("N", "Of prices; by default 7.")
    quarter_hours: bool = _of_a_shop("--quarter-hours", "Times and prices in steps of 15 minutes.")
    fee: float | None = _of_a_shop("PRICE", "Per kWh, on top of the market; by default 0.08.")
    warm_ups: bool = _of_a_shop("--warm-ups", "Add warm-ups, idling, a standby and power steps.")
    setups: bool = _of_a_shop("--setups", "Add set-ups, late fees and least loads.")
    site: bool = _of_a_shop("--site", "Add a power limit, demand charges, base load and solar.")
    routes: bool = _of_a_shop("--routes", "Orders of up to three steps, with waits.")
    limits: bool = _of_a_shop("--limits", "With --routes: baskets, temperatures, crew, fixtures.")


def command(
    name: str | None = argument(
        "[CLASS]",
        "J1, J2, J3: 20, 50, 100 jobs. P1, P2: durations up to 10, 20. "
        "L1, L2: price periods of 20, 40. "
        "Or shop: several ovens, releases, due dates, recipes and shifts; by default 30 jobs.",
        None,
        show_default="J1P1L1",
        autocompletion=lambda: [*CLASSES, _SHOP],
    ),
    *,
    seed: int = option("N", "The same seed gives the same bytes.", 0),
    jobs: int | None = _override("N", "The number of jobs."),
    overrides: Overrides,
    shop: ShopOptions,
    suite: str | None = option("DIR", "Write CLASS, or all twelve, into this folder."),
    count: int | None = option("K", "With --suite: K of each class, from --seed on.", min=1),
    target: Target,
    format: Format | None = option("", "By default YAML. csv and table hold the jobs alone."),
) -> None:
    """Make a random instance of one of the paper's twelve classes, or a shop.

    Example:  touaco gen J2P1L1 --seed 3 -o instance.yaml

    A shop:   touaco gen shop --jobs 60 --warm-ups --site -o shop.yaml
    """
    make = _maker(name or "", jobs, overrides, shop)
    if suite is None:
        if count is not None:
            raise InputError("--count needs --suite DIR")
        _write(make(name or "J1P1L1", seed), target.output, format, target.force)
        return
    if target.output != "-" or format not in (None, Format.json):
        raise InputError("--suite writes instance files, so it takes no -o, and only --format json")
    classes, seeds = [name] if name else CLASSES, range(seed, seed + (count or 1))
    for instance in (make(each, number) for each in classes for number in seeds):
        try:  # not sooner, so that a wrong option leaves no empty folder behind
            Path(suite).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot be made a folder: {error.strerror}", file=suite) from None
        _write(
            instance, str(Path(suite, f"{instance.name}.{format or 'yaml'}")), format, target.force
        )
    say(f"wrote {counted(len(classes) * len(seeds), 'instance')} into {suite}")


def _maker(
    name: str, jobs: int | None, overrides: Overrides, shop: ShopOptions
) -> Callable[[str, int], Instance]:
    is_shop = name.lower() == _SHOP
    if name and not is_shop and name.upper() not in CLASSES:
        raise InputError(f"unknown class {name!r}; choose from {', '.join(CLASSES)}, {_SHOP}")
    for key, value in vars(overrides if is_shop else shop).items():
        if value is not None:
            kind = "the paper's classes" if is_shop else f"a shop: touaco gen {_SHOP} ..."
            raise InputError(f"--{key.replace('_', '-')} is for {kind}")
    if not is_shop:
        return partial(generate, jobs=jobs, **vars(overrides))
    if shop.limits and not shop.routes:
        raise InputError("--limits goes with --routes")
    from touaco._study.shop import ShopClass
    from touaco._study.shop_routes import RouteShopClass

    given: dict[str, Any] = vars(shop) | {"jobs": jobs}
    keys = {key: value for key, value in given.items() if value is not None}
    shops = (RouteShopClass if keys.pop("routes", False) else ShopClass)(**keys)
    return lambda _, seed: shops.draw(seed).instance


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
