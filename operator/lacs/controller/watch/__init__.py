"""Watches our own resources, and caches them."""
