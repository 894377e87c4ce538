"""Andrei 2007: the performance profiles of his comparison."""
