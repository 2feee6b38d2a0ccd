"""Named routes, and the jobs that take them."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

from touaco._model.errors import FieldPath, InputError
from touaco._model.job import Step
from touaco.formats._files.quoting import quote, quote_all, suggestion
from touaco.formats._jobs.entries import Entries
from touaco.formats._jobs.yaml_keys import STEP, STEPS, TABLE
from touaco.formats._values.numbers import speller
from touaco.formats._yaml.keys import Kind
from touaco.formats._yaml.kinds import STRING, any_of
from touaco.formats._yaml.node import Node

_BY_NAME = Kind({"type": "object", "additionalProperties": STEPS.schema})
ROUTES = Kind(any_of(_BY_NAME, STRING, TABLE))


class Route(NamedTuple):
    """`blame` makes an error from the path to a step's key, and the cause."""

    steps: tuple[Step, ...]
    blame: Callable[[FieldPath, str], InputError]


def read_routes(node: Node) -> dict[str, Route]:
    if not isinstance(node.value, dict):
        raise node.error("routes gives each name its steps, as in {wash: [{duration: 30min}]}")
    for name, route in node.value.items():
        if route.is_null or not route.value:
            raise route.error(f"the route {quote(name)} has no steps")
    return {
        name: Route(tuple(map(STEP.read, route.items())), partial(_blame, route))
        for name, route in node.value.items()
    }


def routes_in(table: Entries) -> dict[str, Route]:
    """From a table of routes, each of whose entries has an id and steps."""

    def blame(index: int, field: FieldPath, cause: str) -> InputError:
        return table.blame(index, ("steps", *field), cause)

    if "id" not in table.fields[0]:
        raise table.blame(0, (), "this step belongs to no route")
    return {
        entry["id"]: Route(entry["steps"], partial(blame, index))
        for index, entry in enumerate(table.fields)
    }


def _blame(route: Node, field: FieldPath, cause: str) -> InputError:
    return route.at(field).error(cause, field)


def with_routes(entries: Entries, routes: Mapping[str, Route]) -> Entries:
    """Each entry with a `route` gets its `steps`, whose faults then lie with the route."""
    taken: dict[int, Route] = {}
    spell = speller(routes)
    for index, entry in enumerate(entries.fields):
        if (name := entry.pop("route", None)) is None:
            continue
        if "steps" in entry:
            raise entries.blame(index, ("route",), "a job has a route or its own steps, not both")
        if (name := spell(name)) not in routes:
            known = (
                f"; the routes are {quote_all(routes, 8)}"
                if routes
                else "; give `routes:` or --routes"
            )
            cause = f"unknown route {quote(name)}{suggestion(name, routes) or known}"
            raise entries.blame(index, ("route",), cause)
        if routes[name].steps[0].waits:
            cause = f"the first step of the route {quote(name)} has a wait, but nothing before it"
            raise routes[name].blame((0,), cause)
        taken[index] = routes[name]
        entry["steps"] = routes[name].steps

    def blame(index: int, field: FieldPath, cause: str) -> InputError:
        if index in taken and field[:1] == ("steps",):
            return taken[index].blame(field[1:], cause)
        return entries.blame(index, field, cause)

    return entries._replace(blame=blame)
