"""Generators of the files that are checked in but never edited by hand."""
