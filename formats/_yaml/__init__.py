"""YAML as nodes that know their line, and the keys that several kinds of file share."""
