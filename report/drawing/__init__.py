"""Pictures of the figures that findings carry as data."""

from report.drawing.sheet import FORMATS, format_of, render, save, separate_panels

__all__ = ["FORMATS", "format_of", "render", "save", "separate_panels"]
