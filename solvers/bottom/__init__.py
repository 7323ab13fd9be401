"""Solvers of (P1-Bottom). Each module's `shares` maps a `BottomLP` to its optimal relay shares."""
