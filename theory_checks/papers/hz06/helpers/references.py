"""Places in the survey, and the methods of its first table."""

from __future__ import annotations

TABLE_1_1 = ("HS", "FR", "Daniel", "PRP", "CD", "LS", "DY", "HZ")


def place(where: str) -> str:
    return f"Hager–Zhang 2006, {where}"
