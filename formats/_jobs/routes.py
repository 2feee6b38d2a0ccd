"""Named routes, and the jobs that take them."""

from touaco._model.errors import FieldPath, InputError
from touaco.formats._files.quoting import quote, quote_all
from touaco.formats._jobs.entries import Entries
from touaco.formats._jobs.settings import TABLE
from touaco.formats._jobs.yaml_keys import STEP, STEPS
from touaco.formats._values.numbers import speller
from touaco.formats._yaml.keys import Kind
from touaco.formats._yaml.kinds import STRING, any_of
from touaco.formats._yaml.node import Node

_BY_NAME = Kind({"type": "object", "additionalProperties": STEPS.schema})
ROUTES = Kind(any_of(_BY_NAME, STRING, TABLE))


def read_routes(node: Node) -> Entries:
    """An entry with an id and steps for each, as a table of routes gives them."""
    if not isinstance(node.value, dict):
        raise node.error("routes gives each name its steps, as in {wash: [{duration: 30min}]}")
    nodes, fields = list(node.value.values()), []
    for name, route in node.value.items():
        if route.is_null or not route.value:
            raise route.error(f"the route {quote(name)} has no steps")
        fields.append({"id": name, "steps": tuple(map(STEP.read, route.items()))})
    return Entries(fields, lambda index, field, cause: nodes[index].at(field[1:]).error(cause))


def with_routes(entries: Entries, routes: Entries) -> Entries:
    """Each entry with a `route` gets its `steps`, whose faults then lie with the route."""
    if routes.fields and "id" not in routes.fields[0]:
        raise routes.blame(0, (), "this step belongs to no route")
    places = {route["id"]: place for place, route in enumerate(routes.fields)}
    spell, taken = speller(places), {}
    for index, entry in enumerate(entries.fields):
        if (name := entry.pop("route", None)) is None:
            continue
        if "steps" in entry:
            raise entries.blame(index, ("route",), "a job has a route or its own steps, not both")
        if (place := places.get(spell(name))) is None:
            known = f"the routes are {quote_all(places)}" if places else "give `routes:`"
            raise entries.blame(index, ("route",), f"unknown route {quote(name)}; {known}")
        taken[index], entry["steps"] = place, routes.fields[place]["steps"]
        if entry["steps"][0].waits:
            cause = f"the first step of the route {quote(name)} has a wait, but nothing before it"
            raise routes.blame(place, ("steps", 0), cause)

    def blame(index: int, field: FieldPath, cause: str) -> InputError:
        if index in taken and field[:1] == ("steps",):
            return routes.blame(taken[index], field, cause)
        return entries.blame(index, field, cause)

    return entries._replace(blame=blame)
