"""Anyone's results, from a CSV file as a program or a spreadsheet saves it."""

from __future__ import annotations

import codecs
import csv
import io
import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from cgcore.errors import InputError
from cgcore.registry import unknown_name
from reproductions.profiles.costs import Costs

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_OTHER_FILES = {
    b"PK\x03\x04": "a workbook or zip archive",
    b"\xd0\xcf\x11\xe0": "a workbook",
    b"\x1f\x8b": "compressed",
}
_NO_COST = re.compile(r"|[-+]?(nan|inf|infinity|∞)|n/?a|null|none|fail(ed)?|[-–—]|#(n/a|nv|num!|div/0!)")
_YES = {"1", "1.0", "1,0", "true", "t", "yes", "y", "solved", "wahr", "ja", "vrai", "oui", "verdadero", "vero"}
_NO = {"0", "0.0", "0,0", "false", "f", "no", "n", "failed", "unsolved", "falsch", "nein", "faux", "non", "falso"}


class CsvRow(NamedTuple):
    line: int
    cells: dict[str, str]  # by column name in lower case


def read_costs(
    content: bytes, cost: str, encoding: str | None = None, decimal: str | None = None
) -> tuple[Costs, list[str]]:
    """The costs in one column, and notes on what the file left to interpretation."""
    if decimal not in (None, ".", ","):
        raise InputError(f"--decimal must be . or , but is {decimal!r}")
    column = _clean(cost).casefold()
    delimiter, rows = _table(_decode(content, encoding), column)
    written = {row.line: row.cells[column] for row in rows if _claims_success(row, column)}
    numbers = _numbers(written, delimiter, decimal)
    methods, problems = _names(rows)

    columns = {name: place for place, name in enumerate(dict.fromkeys(methods))}
    places = {name: place for place, name in enumerate(dict.fromkeys(problems))}
    values = np.full((len(places), len(columns)), np.inf)
    for row, method, problem in zip(rows, methods, problems, strict=True):
        values[places[problem], columns[method]] = numbers.get(row.line, math.inf)
    present = set(zip(methods, problems, strict=True))
    absent = ((method, problem[0]) for problem in places for method in columns if (method, problem) not in present)
    notes = [
        f"{values.size - len(rows)} of the {values.size} pairs of solver and problem have no row, and count as failed. "
        f"The first is {method} on {problem}."
        for method, problem in islice(absent, 1)
    ]
    return Costs(cost, list(columns), [name for name, _ in places], values), notes


def _decode(content: bytes, encoding: str | None) -> str:
    for start, kind in _OTHER_FILES.items():
        if content.startswith(start):
            raise InputError(f"this file is {kind}; save it as plain CSV")
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), encoding)
    if encoding is None and 4 * content.count(0) > len(content):  # UTF-16 with no mark: the zero bytes tell its order
        encoding = "utf-16-le" if content[1::2].count(0) > content[::2].count(0) else "utf-16-be"
    try:
        return content.decode(encoding or "utf-8").removesuffix("\x1a").replace("\0", "")
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}") from None
    except UnicodeDecodeError as error:
        line = content[: error.start].count(b"\n") + 1
        raise InputError(
            f"line {line} is not {(encoding or 'utf-8').upper()} text; save the file as CSV UTF-8, or name its "
            "encoding, as in --encoding cp1252"
        ) from None


def _clean(cell: str) -> str:
    """Without invisible characters, stray spaces, and what marks a cell as text in a spreadsheet."""
    text = " ".join(unicodedata.normalize("NFC", re.sub("[\ufeff\u200b\u200e\u200f]", "", cell)).split())
    return re.sub(r"""^="(.*)"$|^'(?=[-=+@\d])""", lambda match: match[1] or "", text)


def _records(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text.lstrip("\ufeff"), newline=None), delimiter=delimiter, skipinitialspace=True)
    line = 1
    for record in reader:
        if any(delimiter in cell.partition("\n")[2] for cell in record) and text.count('"') % 2:  # it swallowed rows
            raise csv.Error(f"a quotation mark on line {line} is never closed")
        if any(cells := [_clean(cell) for cell in record]):
            yield line, cells
        line = reader.line_num + 1


def _table(text: str, cost: str) -> tuple[str, list[CsvRow]]:
    """The delimiter, and the rows under the first line that names the columns solver and problem."""
    trouble = "no line names the columns solver and problem" if text.strip() else "the file is empty"
    for delimiter in ",;\t|":
        try:
            records = _records(text, delimiter)
            for line, cells in records:
                header = [cell.casefold() for cell in cells]
                if "solver" in header and "problem" in header:
                    return delimiter, _rows(records, header, cost)
                for has, lacks in (("solver", "problem"), ("problem", "solver")):
                    if has in header and len(header) > 1:
                        trouble = f"there is no column {lacks}: line {line} has {', '.join(cells)[:200]}"
        except csv.Error as error:
            trouble = f"this is not valid CSV: {error}"
    raise InputError(trouble)


def _rows(records: Iterator[tuple[int, list[str]]], header: list[str], cost: str) -> list[CsvRow]:
    if cost not in header or cost in ("", "solver", "problem"):
        raise unknown_name("cost column", cost, [name for name in header if name not in ("", "solver", "problem")])
    for name in ("solver", "problem", "solved", cost):
        if header.count(name) > 1:
            raise InputError(f"two columns are called {name}")
    rows, named = [], max(place for place, name in enumerate(header, 1) if name)
    for line, cells in records:
        if [cell.casefold() for cell in cells] == header:  # files were joined
            continue
        if any(cells[named:]):
            raise InputError(
                f"line {line} has {len(cells)} fields, but the header has {named}; put a name or number that "
                "contains the delimiter in quotes"
            )
        row = CsvRow(line, dict(zip(header, cells + [""] * len(header), strict=False)))
        for name in ("solver", "problem"):
            if not row.cells[name]:
                raise InputError(f"line {line} has no {name}")
        rows.append(row)
    if not rows:
        raise InputError("there are no rows under the header")
    return rows


def _claims_success(row: CsvRow, cost: str) -> bool:
    if _NO_COST.fullmatch(row.cells[cost].casefold()):
        return False
    word = row.cells.get("solved", "yes")
    if word.casefold() not in _YES | _NO:
        raise InputError(f"line {row.line}: solved must be true or false, yes or no, 1 or 0, but is {word!r}")
    return word.casefold() in _YES


def _number(text: str, point: str) -> float | None:
    """The value if `point` is the decimal sign. The other sign, a space or an apostrophe may group thousands."""
    group = "[ '’" + ("," if point == "." else ".") + "]"
    whole = rf"(?:[1-9]\d{{0,2}}(?:{group}\d{{3}})+(?!.*e)|\d*)"
    text = text.casefold().replace("−", "-").replace("d", "e")  # Fortran writes 1.0D-3
    if not re.fullmatch(rf"[-+]?(?=[{point}]?\d){whole}(?:[{point}]\d*)?(?:e[-+]?\d+)?", text):
        return None
    return float(re.sub(group, "", text).replace(",", "."))


def _numbers(written: dict[int, str], delimiter: str, decimal: str | None) -> dict[int, float]:
    """The costs by line. One decimal sign must fit the whole column."""
    by_point = {point: {line: _number(text, point) for line, text in written.items()} for point in decimal or ".,"}
    fitting = {point: values for point, values in by_point.items() if None not in values.values()}
    if not fitting:
        for line, text in written.items():
            if all(values[line] is None for values in by_point.values()):
                raise InputError(f"line {line}: the cost {text!r} is not a number; leave it empty for a failed run")
        first, second = (next(line for line in written if values[line] is None) for values in by_point.values())
        raise InputError(
            f"line {first} has a decimal comma ({written[first]}), but line {second} a point ({written[second]})"
        )
    point = next(iter(fitting))
    if len(fitting) == 2 and (unclear := [line for line in written if fitting["."][line] != fitting[","][line]]):
        point = "," if delimiter == ";" else "."  # semicolons are used where the comma is taken
        for line in unclear:
            if point not in written[line]:
                raise InputError(
                    f"line {line}: {written[line]} may be {fitting['.'][line]:g} or {fitting[','][line]:g}; say which "
                    "sign is the decimal one with --decimal . or --decimal ,"
                )
    numbers = {line: value for line, value in fitting[point].items() if value is not None}
    for line, value in numbers.items():
        if value < 0:
            raise InputError(f"line {line}: the cost {written[line]} is negative; leave it empty for a failed run")
    return numbers


def _names(rows: Sequence[CsvRow]) -> tuple[list[str], list[tuple[str, str]]]:
    """Each row's solver and problem. Letter case and a column n tell two apart only where nothing else does."""
    methods, problems = ([row.cells[name] for row in rows] for name in ("solver", "problem"))
    for sizes in ([""] * len(rows), [row.cells.get("n", "") for row in rows]):
        for who in (_one_spelling(methods), methods):
            for what in (_one_spelling(problems), problems):
                keys = list(zip(who, what, sizes, strict=True))
                if len(set(keys)) == len(keys):
                    return who, list(zip(what, sizes, strict=True))
    seen: dict[tuple[str, str, str], int] = {}
    row, key = next(
        each for each in zip(rows, keys, strict=True) if seen.setdefault(each[1], each[0].line) < each[0].line
    )
    raise InputError(f"lines {seen[key]} and {row.line} both give {key[0]} on {key[1]}; keep one")


def _one_spelling(names: Sequence[str]) -> list[str]:
    first: dict[str, str] = {}
    return [first.setdefault(name.casefold(), name) for name in names]
