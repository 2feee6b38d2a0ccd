"""The keys that flags cannot give, as comments whose figures suit an instance."""

from collections.abc import Collection, Iterator

from touaco._model.instance import Instance
from touaco.formats._instances.template_text import line, prose


def further_keys(instance: Instance, given: Collection[str]) -> Iterator[str]:
    """Those of the oven, the shop and the site. Hours that recur need a clock."""
    power, has_clock = instance.machines[0].power, instance.start is not None
    assert isinstance(power, int | float)
    family = next((job.family for job in instance.jobs if job.family), "harden")

    def kw(share: float) -> str:
        return f"{float(f'{share * power:.2g}'):.10g}"

    def example(key: str, value: object, remark: str = "") -> Iterator[str]:
        if key not in given:
            yield line(key, value, 0, remark, is_set=False)

    def phase(duration: str, share: float) -> dict[str, str]:
        return {"duration": duration, "power": kw(share)}

    yield from example("power", "1", "kW while a batch runs")
    yield from prose("Examples of the oven's other keys. Several ovens go under `machines:`.")
    yield from example("min_load", "10%", "of a batch")
    yield from example("changeover", "30min", "the least pause")
    down = {"days": "sat-sun"} if has_clock else {"from": "48", "to": "56"}
    yield from example("down", [down], "off, but with stays_hot: true")
    yield from example("unloads_itself", True, "even if nobody is there")
    yield from example("warm_up", phase("2h", 1.5), "from off to ready")
    yield from example("idle_power", kw(0.3), "while ready; needs warm_up")
    yield from example("cool_down", phase("1h", 0.05), "needs warm_up")
    yield from example("starts_warm", True, "needs warm_up")
    yield from example("standby", [{"name": "low", "power": kw(0.1), "warm_up": phase("1h", 1.5)}])
    yield from example("family_power", {family: kw(0.8)})
    yield from example("setups", [{"duration": "30min", "cost": "10"}], "between two families")
    yield from example("last_family", family, "before the start")
    yield ""
    if has_clock:
        yield from example("staffed", [{"days": "mon-fri", "from": "06:00", "to": "22:00"}])
    yield from example("late_fee", "200", "lets a job miss its due date")
    yield from example("late_per_hour", "15")
    yield "# site:"
    for key, value, remark in (
        ("max_power", kw(5), "kW, for the whole site"),
        ("interval", "15min", "the meter's"),
        ("base_load", kw(1), "or {file: meter.csv}"),
        ("generation", "0", "or {file: solar.csv}"),
        ("export_price", "0", "per kWh of surplus"),
        ("demand_charges", [{"price": "8.5", "peak_so_far": kw(2)}], "per kW"),
    ):
        yield line(f"  {key}", value, 0, remark, is_set=False)
