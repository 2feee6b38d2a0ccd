"""Prints the JSON Schema of an instance file. `make schema` stores it as instance.schema.json."""

import json

from touaco.formats._instances.keys import INSTANCE
from touaco.formats._yaml.keys import Record


def schema_text() -> str:
    """A line for each key, so that a change to one key changes one line."""
    records = [INSTANCE]

    def reference(record: Record) -> str:
        if record not in records:
            records.append(record)
        return f"#/$defs/{record.name}"

    def definition(record: Record) -> str:
        keys = record.keys.values()
        rules = {
            "type": "object",
            "required": record.required,
            "dependentRequired": {key.name: [key.needs] for key in keys if key.needs},
            "patternProperties": {r"^(x-|\$schema)": {}},
            "additionalProperties": False,
        }
        lines = (
            f'    "{key.name}": '
            + json.dumps({"description": key.about, **key.kind.schema}, default=reference)
            for key in keys
        )
        opening = f'  "{record.name}": {json.dumps(rules)[:-1]}, "properties": {{\n'
        return opening + ",\n".join(lines) + "}}"

    head = {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "$comment": "Made by `make schema` from the declared keys. Do not edit.",
        "title": "touaco instance, format 1",
        "$ref": reference(INSTANCE),
        "not": {"required": ["capacity", "machines"]},
    }
    # The list of records grows as the definitions refer to further ones.
    return json.dumps(head)[:-1] + ', "$defs": {\n' + ",\n".join(map(definition, records)) + "}}"


if __name__ == "__main__":
    print(schema_text())
