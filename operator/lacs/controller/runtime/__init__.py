"""The process: its election, queue, clock and HTTP endpoints."""
