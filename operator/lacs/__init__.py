"""Run batch jobs when the grid is clean, and finish them on time."""
