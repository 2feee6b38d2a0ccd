"""The terminal and the pipes: messages, tables, signals, and where output goes."""
