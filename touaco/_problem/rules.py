"""Which rules are in force. A rule goes by the name of its key, such as `due`.

Each solver, bound and shortcut lists the rules under which it holds. Under any other, a solver
refuses and the rest switch themselves off.

Two rules have no key. Under `unloading`, a load's wait for staff may miss a due date or a
max_duration. Under `grid`, the slots are finer than the grid on which batches start.
"""

from collections.abc import Iterator
from dataclasses import fields

from touaco._model.errors import InputError
from touaco._model.instance import Instance, Job
from touaco._model.machine import Machine

Rules = frozenset[str]

# These only forbid schedules, and leave the cost as power x price x hours. Much is proven under
# just these, so a new rule never joins them: name it wherever it is handled.
_SHOP_RULES = (
    *("several machines", "changeover", "down", "staffed", "unloading", "grid"),
    *("release", "due", "family", "temperature", "max_duration", "machines"),
)
SHOP_RULES = Rules(_SHOP_RULES)
REST_RULES = Rules({"warm_up", "idle_power", "cool_down", "standby", "starts_warm"})
LATE_RULES = Rules({"late_fee", "late_per_hour"})
# Nor does a new rule join these: the rest of an oven's bill.
OVEN_RULES = (
    SHOP_RULES
    | REST_RULES
    | LATE_RULES
    | {"power steps", "family_power", "setups", "last_family", "min_load"}
)
SITE_RULES = OVEN_RULES | {"site"}
WINDOWS = Rules({"release", "due"})


def stated_rules(instance: Instance) -> Rules:
    """Every field beyond the paper's problem that is not at its default.

    So a new field of the model is a rule that nothing knows, until it is listed.
    """

    def stated() -> Iterator[str]:
        if len(instance.machines) > 1:
            yield "several machines"
        if any(isinstance(machine.power, tuple) for machine in instance.machines):
            yield "power steps"
        are_timed = (job.due is not None or job.max_duration for job in instance.jobs)
        if instance.loads_wait and any(are_timed):
            yield "unloading"
        for kind, owners, plain in (
            (Job, instance.jobs, "id duration size"),
            (Machine, instance.machines, "name capacity power stays_hot unloads_itself"),
            (Instance, [instance], "name jobs machines tariff start slot horizon"),
        ):
            for field in (each for each in fields(kind) if each.name not in plain.split()):
                if any(getattr(owner, field.name) != field.default for owner in owners):
                    yield field.name

    return Rules(stated())


def require_known(rules: Rules, known: Rules, solver: str, advice: str = "") -> None:
    if unknown := rules - known:
        names = [rule for rule in _SHOP_RULES if rule in unknown] + sorted(unknown - SHOP_RULES)
        raise InputError(f"{solver} does not model {', '.join(names)}{advice}")
