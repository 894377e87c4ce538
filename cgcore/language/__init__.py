"""Formulas as typed text: reading them, running them and printing them back."""
