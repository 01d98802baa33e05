"""Replays traces through the operator's step, and runs the paper's study."""
