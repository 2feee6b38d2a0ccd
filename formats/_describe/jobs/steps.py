"""Whether the rows of one id are the steps of a job, and what else such a table may hold."""

from collections import Counter

from touaco.formats._describe.jobs.description import Description
from touaco.formats._describe.jobs.headers import is_about
from touaco.formats._files.quoting import quote
from touaco.formats._jobs.keys import WAIT_KEYS
from touaco.formats._tables.column import Column


def possible_steps(draft: Description) -> list[Column]:
    """Where no id repeats, each row is a whole job, whatever its step is called."""
    if not (repeat := _repeated_id(draft)):
        return []
    if not (columns := draft.headed("step")):
        if draft.told.of_routes:
            text = (
                "The steps of a route come in the order of their rows. Does a column give another?"
            )
        else:
            text = (
                f"{repeat}. If such rows are the steps of one job, which column gives their order?"
            )
            text += " If they are separate jobs, two columns together can be the `id`."
        draft.ask_for_column("step", text, stops=not draft.told.of_routes)
    return columns


def ask_about_steps(draft: Description) -> None:
    if not draft.has_steps and not draft.questions and (repeat := _repeated_id(draft)):
        text = f"{repeat}, but each row is planned as a job of its own, in any order."
        draft.ask_for_column("id", f"{text} Which columns together name a job?")
    unread, stated = draft.unread, {*draft.uses, *draft.told.columns}
    timed = [
        at for at in unread if draft.headings[at].key == "duration" or is_about(at.header, "wait")
    ]
    # A key that is left out, with what would then be planned.
    open_keys = {
        f"needs.{name}": f"No job needs {quote(name)}"
        for name in draft.plant.resources
        if "route" not in draft.uses
    }
    if draft.has_steps:
        open_keys["machines"] = "Each step may run on any machine"
    if draft.has_steps and timed:
        waits = "A step may follow at once", "A step may wait for any time"
        open_keys |= zip(WAIT_KEYS, waits, strict=True)
    for key in open_keys if unread and draft.told.is_new else ():
        if key not in stated:
            draft.ask_for_column(key, f"{open_keys[key]}. Is there a column for `{key}`?", False)


def _repeated_id(draft: Description) -> str:
    """A sentence about the first id that stands in several rows; or nothing."""
    ids = draft.uses.get("id", ())
    counts = Counter(zip(*(use.column.cells for use in ids), strict=True))
    cells = next((cells for cells, rows in counts.items() if rows > 1 and any(cells)), ())
    labels = " with ".join(use.column.label for use in ids)
    return f"{labels} has the duplicate id {quote('/'.join(cells))}" if cells else ""
