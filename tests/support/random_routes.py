"""Random routes, capacities, temperatures, people and resources for the tiny instances."""

from dataclasses import replace

from touaco import Hours, Job, Shift, Step

ROUTE_RULES = (
    "routes",
    "durations by machine",
    "capacities",
    "temperature ranges",
    "staffed by machine",
    "unload_after",
    "handling",
    "resources",
)
_RANGES = (None, (170, 190), 170, (185, 200), (150, 175), 190)


def with_routes(draw, rules, instance, start, part):
    """Its jobs become steps. `part()` is what a time lies off the grid, and `start` a clock."""
    slot, has_clock = instance.slot, not rules.isdisjoint({"handling", "staffed by machine"})
    machines = [_equipped(draw, rules, each, slot, part) for each in instance.machines]
    left, jobs = list(instance.jobs), []
    while left:
        count = draw.choice((1, 2, 2, 3)) if "routes" in rules else 1
        jobs.append(_job(draw, rules, left[:count], machines, slot, part))
        del left[:count]
    staffed = instance.staffed
    if "handling" in rules:
        hours = [(each.begin, each.end) for each in staffed] or [(0, 24), (23, 3)]
        staffed = [Shift(*each, people=draw.choice((1, 1, 1, 2))) for each in hours]
    return replace(
        instance,
        jobs=jobs,
        machines=machines,
        start=instance.start or (start if has_clock else None),
        staffed=staffed,
        resources={"racks": draw.choice((2, 2, 3)), "lids": 2} if "resources" in rules else {},
    )


def _equipped(draw, rules, machine, slot, part):
    def has(rule, share):
        return rule in rules and draw.random() < share

    keys = {"group": draw.choice((None, "hot", "hot"))}
    if "capacities" in rules and (machine.name == "m1" or draw.random() < 0.7):
        keys["capacity"] = {"weight": machine.capacity, "baskets": draw.randint(3, 4)}
    if has("handling", 0.85):
        keys["handling"] = draw.choice((1, 1, 2)) * slot - part()
    if has("unload_after", 0.5):
        keys["unload_after"] = draw.randint(1, 2) * slot - part()
    if has("staffed by machine", 0.5):
        keys["staffed"] = [Hours(draw.randint(18, 21), draw.randint(0, 1)), Hours(4, 15)]
    return replace(machine, **keys)


def _job(draw, rules, parts, machines, slot, part):
    """One job of these. The first gives its release, and the last its fees."""
    first, last = parts[0], parts[-1]
    size = min(each.size for each in parts)
    if "capacities" in rules and draw.random() < 0.85:
        size = {"weight": size * (draw.random() < 0.9), "baskets": draw.randint(1, 3)}
    treatments = [_treatment(draw, rules, each, machines, slot, len(parts)) for each in parts]
    due = last.due
    if due is not None and not last.may_be_late:
        due += first.release + sum(each.duration + slot for each in parts[:-1]) * bool(parts[1:])
    own = {"size": size, "release": first.release, "due": due}
    own |= {"late_fee": last.late_fee, "late_per_hour": last.late_per_hour}
    if len(parts) == 1 and draw.random() < 0.7:
        return Job(first.id, **treatments[0], **own)
    for treatment in treatments[1:]:
        wait = treatment["min_wait"] = draw.choice((0, 0, 0, slot - part(), 2 * slot))
        if draw.random() < 0.5:
            treatment["max_wait"] = wait + draw.choice((0, 1, 2, 4)) * slot + part()
    return Job(first.id, steps=[Step(**each) for each in treatments], **own)


def _treatment(draw, rules, job, machines, slot, count):
    """The steps of a route are shorter, so that most routes fit the horizon."""
    shorter = slot * (2 if job.duration > 3 * slot else job.duration > 2 * slot) * (count > 1)
    keys = {
        "duration": job.duration - shorter,
        "family": job.family,
        "temperature": draw.choice(_RANGES) if "temperature ranges" in rules else job.temperature,
        "max_duration": job.max_duration and job.max_duration - shorter,
        "machines": job.machines,
    }
    if "durations by machine" in rules and draw.random() < 0.6:
        names = job.machines or [each.name for each in machines]
        hours = keys["duration"]
        keys["duration"] = {name: hours + draw.randint(0, 2) * slot for name in names}
        keys["duration"][draw.choice(names)] = hours
        if any(each.group for each in machines):
            keys["duration"]["hot"] = hours + slot
    if "resources" in rules and draw.random() < 0.7:
        keys["needs"] = {draw.choice(("racks", "racks", "lids")): draw.randint(1, 2)}
    return keys
