"""Moré and Thuente 1994: the runs of their line search."""
