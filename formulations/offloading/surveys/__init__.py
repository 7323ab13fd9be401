"""Scenarios from measured links."""
