"""One module for each policy. Each has `decide(situation) -> Choice`."""
