"""The templates, and what they are given."""

from __future__ import annotations

import base64
from collections.abc import Mapping, Sequence
from importlib.resources import files
from typing import Any

import jinja2

from report import census
from report.exhibits import Exhibit
from report.page import mathml, outline, values
from report.plain_text import parameter_text


def _data_url(content: bytes, media_type: str) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


def _font_url(name: str) -> str:
    return _data_url((files("report") / "data" / "fonts" / f"{name}.woff2").read_bytes(), "font/woff2")


def render(document: Mapping[str, Any], exhibits: Sequence[Exhibit], latex: str = "") -> str:
    """The page of a report, or of a dossier with its `latex`."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "typeset": mathml.typeset,
        "prose": values.prose,
        "scalar": values.scalar,
        "key_text": values.key_text,
        "data_url": _data_url,
    }
    environment.tests["brief"] = values.is_brief
    environment.tests["with_verdict"] = outline.shows_verdict
    environment.globals |= {
        "document": document,
        "sections": outline.sections(outline.standing(document["findings"])),
        "findings": [finding for _, members in outline.sections(document["findings"]) for finding in members],
        "census": census.take(document["findings"]),
        "exhibits": exhibits,
        "latex": latex,
        "outline": outline,
        "values": values,
        "parameter_text": parameter_text,
        "font_url": _font_url,
    }
    return environment.get_template("dossier.html" if "subject" in document else "report.html").render()
