"""Conic programs are presolved, scaled, solved and checked here, in no modelling language."""
