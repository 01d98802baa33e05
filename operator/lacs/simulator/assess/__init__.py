"""What existing jobs would save if only their starts were moved: the work behind `lacs assess`."""
