"""Random power steps, rests, set-ups and late fees for the tiny instances, corners above all."""

from dataclasses import replace

from touaco import Hours, Phase, Setup, Standby

_SATURDAY, _SUNDAY = 5, 6


def equipped(draw, rules, machine, slot, unit):
    """The machine with most of these rules, so that ovens with and without one stand together."""

    def has(rule, share=0.8):
        return rule in rules and draw.random() < share

    def phase(longest, powers):
        return Phase(draw.choice((1, *range(longest + 1))) * slot, draw.choice(powers))

    def standby(name):
        cool_down = phase(1, (0, 0.5, 2)) if draw.random() < 0.5 else None
        return Standby(name, draw.choice((0, 0.25, 0.25, 0.5, 3)), phase(1, (0.5, 2)), cool_down)

    keys = {}
    if has("power steps"):
        keys["power"] = _steps(draw, slot)
    if has("family_power"):
        keys["family_power"] = {
            family: _steps(draw, slot) if has("power steps", 0.5) else draw.choice((0.5, 2, 5))
            for family in draw.sample("AB", draw.randint(1, 2))
        }
    if has("warm_up"):
        keys["warm_up"] = phase(3, (0, 1, 2, 2, 4))
        keys["idle_power"] = draw.choice((0.5, 1, 1, 2.5)) if has("idle_power") else 0
        keys["cool_down"] = phase(2, (0, 0.25, 0.25, 3)) if has("cool_down") else None
        keys["standby"] = list(map(standby, ("low", "mid")[: has("standby") * draw.randint(1, 2)]))
        keys["starts_warm"] = has("starts_warm", 0.6)
    if has("setups"):
        keys["setups"] = [_setup(draw, slot) for _ in range(draw.randint(1, 5))]
        keys["last_family"] = draw.choice("ABCZ") if has("last_family") else None
    if has("min_load", 0.6):
        keys["min_load"] = draw.choice((2, 3, 3, 4, 6)) * unit
    if has("changeover", 0.15):  # longer than a rest and a set-up together
        keys["changeover"] = draw.randint(3, 6) * slot
    if has("down", 0.5):
        keys["down"] = [*machine.down[1:], _recurring(draw)]
    return replace(machine, **keys)


def with_late_fees(draw, rules, job, slot):
    """Some due dates stay hard, and some soft ones are past. Set-ups get a third family."""
    if "setups" in rules and draw.random() < 0.25:
        job = replace(job, family="C")
    fees = {
        rule: draw.choice(amounts)
        for rule, amounts in (("late_fee", (0, 1, 4, 20)), ("late_per_hour", (0, 0.5, 1, 3)))
        if rule in rules and draw.random() < 0.5
    }
    if fees and draw.random() < 0.6:
        return replace(job, due=draw.randint(-3, 10) * slot, **fees)
    return replace(job, **fees)


def shortened(machine, part):
    """With `part()` taken off each step, warm-up, cool-down and set-up that takes any time."""

    def short(each):
        has_time = each is not None and each.duration
        return replace(each, duration=each.duration - part()) if has_time else each

    def steps(power):
        return list(map(short, power)) if isinstance(power, tuple) else power

    def rest(each):
        return replace(each, warm_up=short(each.warm_up), cool_down=short(each.cool_down))

    return replace(
        rest(machine),
        power=steps(machine.power),
        family_power={family: steps(power) for family, power in machine.family_power},
        standby=list(map(rest, machine.standby)),
        setups=list(map(short, machine.setups)),
    )


def _steps(draw, slot):
    """The last step lasts to the batch's end, whatever duration it states."""
    durations = [draw.choice((1, 1, 2)) * slot for _ in range(draw.randint(1, 2))]
    durations.append(draw.choice((None, None, slot)))
    return [Phase(duration, draw.choice((0, 0.5, 1, 2, 5))) for duration in durations]


def _setup(draw, slot):
    """Rows are unrelated, so the way through a third family is often the shorter or cheaper."""
    before, after = (draw.choice((None, None, "A", "A", "B", "B", "C")) for _ in "ab")
    duration, cost = draw.choice((0, 1, 1, 2, 4)) * slot, draw.choice((0, 0, 1, 2.5, 12))
    return Setup(duration, cost, from_family=before, to_family=after)


def _recurring(draw):
    """About the Saturday evening of the start: across midnight, and the hour that is skipped."""
    begin = draw.choice((19, 20, 22, 23, 23, 1, 2, 4, 7))
    days = draw.choice((range(7), range(7), {_SATURDAY}, {_SUNDAY}))
    return Hours(begin, (begin + draw.randint(1, 2)) % 24, frozenset(days))
