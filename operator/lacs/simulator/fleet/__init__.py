"""Replays runs that share a limit, through the operator's own step and allocator."""
