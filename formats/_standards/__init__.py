"""Readers of published standards. Each follows its specification, and so infers nothing."""
