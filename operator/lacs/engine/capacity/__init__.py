"""Shares a limit among jobs. `allocate.py` is the way in, and docs/capacity.md gives the rules."""
