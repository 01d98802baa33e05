"""One pure step, shared by the operator and the simulator."""
