"""Conic programs as plain arrays, which are scaled, solved and checked here.

`solving.solve` is the entry. Nothing in this folder knows a modelling language.
"""
