"""Which rules are in force. A rule goes by the name of its key, such as `due`.

Each solver, bound and shortcut lists the rules under which it holds. Under any other, a solver
refuses and the rest switch themselves off.

Some rules have no key. Under `unloading`, it matters that a load may come out after the end.
Under `grid`, the slots are finer than the grid on which batches start. `Problem` says which of its
arrays belong to the others.
"""

from dataclasses import fields
from operator import attrgetter

from touaco._model.errors import InputError
from touaco._model.instance import Instance
from touaco._model.machine import Machine
from touaco._model.resumed import ResumedInstance
from touaco._model.steps import JobStep

Rules = frozenset[str]

# These only forbid schedules, and leave the cost as power x price x hours. Much is proven under
# just these, so a new rule never joins them: name it wherever it is handled.
SHOP_RULES = Rules({"several machines", "changeover", "down", "staffed", "unloading", "grid"})
SHOP_RULES |= {"release", "due", "family", "temperature", "max_duration", "machines"}
REST_RULES = Rules({"warm_up", "idle_power", "cool_down", "standby", "starts_warm"})
LATE_RULES = Rules({"late_fee", "late_per_hour"})
# Nor does a new rule join these: the rest of an oven's bill.
OVEN_RULES = (
    SHOP_RULES
    | REST_RULES
    | LATE_RULES
    | {"power steps", "family_power", "setups", "last_family", "min_load"}
)
# What only adds to the ovens' bill. A bound that leaves out the move fee stays true.
SITE_RULES = OVEN_RULES | {"site", "move_fee"}
WINDOWS = Rules({"release", "due"})
# Nor these: routes, what a batch holds, and what batches share.
ROUTE_RULES = SITE_RULES | {
    *("routes", "durations by machine", "capacities", "temperature ranges"),
    *("staffed by machine", "unload_after", "handling", "resources"),
    *("max_wait from the past", "resources held in the past"),
}

_PLAIN_OF_A_STEP = ("size", "in_route", "min_wait", "max_wait")
_PLAIN_OF_A_MACHINE = "name group capacity power staffed stays_hot unloads_itself"
_PLAIN_OF_AN_INSTANCE = (
    "name jobs machines tariff start slot horizon resources split move_fee size_units"
)
_RULES_OF_A_STEP = {
    "follows": ["routes", "release", "due"],  # A route narrows the windows of its steps.
    "durations": ["durations by machine"],
    "temperature": ["temperature", "temperature ranges"],
    "needs": ["resources"],
}


def stated_rules(instance: Instance) -> Rules:
    """Every field beyond the paper's problem that is not at its default.

    So a new field of the model is a rule that nothing knows, until it is listed.
    """
    steps, machines = instance.steps, instance.machines
    resumed = instance if isinstance(instance, ResumedInstance) else None
    are_timed = (at.due is not None or at.max_duration or at.follows or at.needs for at in steps)
    derived = {
        "several machines": len(machines) > 1,
        "power steps": any(isinstance(machine.power, tuple) for machine in machines),
        **dict.fromkeys(("capacities", "machines"), len(instance.size_names) > 1),
        **dict.fromkeys(("staffed", "staffed by machine"), any(at.staffed for at in machines)),
        "resources held in the past": resumed and resumed.held,
        "move_fee": resumed and resumed.old_places and resumed.move_fee,
        "max_wait from the past": any(at.max_wait is not None and not at.follows for at in steps),
        "unloading": instance.loads_wait and any(are_timed),
    }
    rules = set(filter(derived.get, derived))
    for name, default in JobStep._field_defaults.items():
        if name not in _PLAIN_OF_A_STEP and set(map(attrgetter(name), steps)) != {default}:
            rules.update(_RULES_OF_A_STEP.get(name, [name]))
    for kind, owners, plain in (
        (Machine, machines, _PLAIN_OF_A_MACHINE),
        (Instance, [instance], _PLAIN_OF_AN_INSTANCE),
    ):
        for field in (each for each in fields(kind) if each.name not in plain.split()):
            if any(getattr(owner, field.name) != field.default for owner in owners):
                rules.add(field.name)
    return Rules(rules)


def require_known(rules: Rules, known: Rules, solver: str, advice: str = "") -> None:
    if unknown := rules - known:
        raise InputError(f"{solver} does not model {', '.join(sorted(unknown))}{advice}")
