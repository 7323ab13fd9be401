"""Searches over the duration. Each `on_*` module's `shares` solves the LP for them."""
