"""Work, energy and emissions."""
