"""Findings as HTML, LaTeX and figures."""
