"""Shares a limit among jobs. `allocate.py` is the way in, and docs/architecture.md outlines it."""
