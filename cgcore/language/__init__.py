"""Formulas as typed text. The text is never evaluated by Python or SymPy.

    spelling → tokens → bars → grammar → reading → a tree (`syntax.Node`) → compiler → a function of a step

`printing` and `latex` write a tree back, and `tracing` makes one from a Python function.
"""
