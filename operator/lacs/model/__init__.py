"""Frozen values, reasons and errors that every layer shares."""
