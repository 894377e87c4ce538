"""Writing the scalar loops that evaluate a problem, and packing its data for them.

The source defines two functions of a work array z that begins with x:

    forward(z, index, real)         returns f, and leaves in z what the gradient can use again
    backward(z, index, real, w)     adds the derivatives of f by x and by the element values to w

Counts and offsets are data, so one source serves every size of a problem. It takes `number`, `integer`, `power` and the
elementary functions from its namespace, so it serves every number system too.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cgcore.problems.cutest.structure import Elements, Groups
from cgcore.problems.cutest.tracing import FUNCTIONS, Branch, Leaf, Symbol, Tree, Value, needed

_COSTLY = tuple(f"{name}(" for name in (*FUNCTIONS, "atan2", "power"))

Lines = list[str]


@dataclass(frozen=True)
class Program:
    source: str
    index: np.ndarray
    real: np.ndarray
    x0: np.ndarray
    z_size: int
    w_size: int


def generate(x0: np.ndarray, elements: list[Elements], groups: list[Groups]) -> Program:
    w_size = len(x0) + sum(len(batch.variables) for batch in elements)
    group_count = sum(len(batch.places) for batch in groups)
    writer = _LoopWriter(z_size=w_size + group_count)
    loops, first = [], len(x0)
    for batch in elements:
        loops.append(writer.element_loops(batch, first))
        first += len(batch.variables)
    loops += [writer.group_loops(batch, w_size) for batch in groups]
    # Adding the groups in the problem's own order keeps the rounding of f close to that of CUTEst.
    total = [*writer.layout(first=w_size, count=group_count), f"f = {writer.constant(0)}"]
    total += ["for e in range(count):", "    f += z[first + e]", "return f"]
    lines = [f"{name} = number({value!r})" for value, name in writer.constants.items()]
    lines += ["def forward(z, index, real):", *_indent([line for loop, _ in loops for line in loop] + total)]
    lines += ["def backward(z, index, real, w):", *_indent([line for _, loop in loops[::-1] for line in loop])]
    index = np.concatenate([*writer.indices, writer.sizes[::-1]]).astype(np.uint32)
    return Program("\n".join(lines) + "\n", index, np.concatenate(writer.reals), x0, writer.z_size, w_size)


class _LoopWriter:
    def __init__(self, z_size: int) -> None:
        self.z_size = z_size
        self.indices: list[np.ndarray] = []
        self.reals: list[np.ndarray] = []
        self.sizes: list[int] = []  # stored backwards at the end of `index`, where their places are fixed
        self.constants: dict[float, str] = {}

    def element_loops(self, batch: Elements, first: int) -> tuple[Lines, Lines]:
        arity = batch.variables.shape[1]
        head, inputs, kept = self._batch(batch, first=first, variables=_pack(self.indices, batch.variables))
        places = [f"index[variables + {arity} * e + {j}]" for j in range(arity)]
        inputs |= {f"v{j}": f"z[{place}]" for j, place in enumerate(places)}

        def scatter(derivatives: list[str]) -> Lines:
            return ["weight = w[first + e]"] + [
                f"w[{place}] += weight * {derivative}" for place, derivative in zip(places, derivatives, strict=True)
            ]

        forward = self._value(batch.trace, inputs, kept, "z[first + e] = {}")
        return head + _indent(forward), head + _indent(self._derivatives(batch.trace, inputs, kept, scatter))

    def group_loops(self, batch: Groups, first: int) -> tuple[Lines, Lines]:
        head, inputs, kept = self._batch(
            batch,
            first=first,
            arguments=self._reserve(len(batch.places)),
            **{name: _pack(self.indices, getattr(batch, name)) for name in ("places", "starts", "columns")},
            **{name: _pack(self.reals, getattr(batch, name)) for name in ("constants", "scales", "weights")},
        )
        inputs["v0"] = "z[arguments + e]"
        each_term = "for j in range(integer(index[starts + e]), integer(index[starts + e + 1])):"
        weight, column, scale = "real[weights + j]", "index[columns + j]", "real[scales + e]"

        def scatter(derivatives: list[str]) -> Lines:
            return [f"slope = {derivatives[0]} / {scale}", each_term, f"    w[{column}] += slope * {weight}"]

        forward = ["r = -real[constants + e]", each_term, f"    r += {weight} * z[{column}]", "z[arguments + e] = r"]
        forward += self._value(batch.trace, inputs, kept, f"z[first + index[places + e]] = {{}} / {scale}")
        return head + _indent(forward), head + _indent(self._derivatives(batch.trace, inputs, kept, scatter))

    def layout(self, **sizes: int) -> Lines:
        lines = [f"{name} = integer(index[-{place}])" for place, name in enumerate(sizes, len(self.sizes) + 1)]
        self.sizes += sizes.values()
        return lines

    def constant(self, value: float) -> str:
        return self.constants.setdefault(float(value), f"c{len(self.constants)}")

    def _batch(self, batch: Elements | Groups, **offsets: int) -> tuple[Lines, dict[str, str], dict[Symbol, str]]:
        """The head of a batch's loop, where its parameters are, and where its costly values are kept."""
        count, width = batch.parameters.shape
        shared = _shared(batch.trace)
        if width:
            offsets["parameters"] = _pack(self.reals, batch.parameters)
        if shared:
            offsets["kept"] = self._reserve(count * len(shared))
        return (
            [f"# {batch.name}", *self.layout(count=count, **offsets), "for e in range(count):"],
            {f"p{j}": f"real[parameters + {width} * e + {j}]" for j in range(width)},
            {symbol: f"z[kept + {len(shared)} * e + {j}]" for j, symbol in enumerate(shared)},
        )

    def _reserve(self, size: int) -> int:
        self.z_size += size
        return self.z_size - size

    def _value(self, trace: Tree, inputs: dict[str, str], kept: dict[Symbol, str], store: str) -> Lines:
        def finish(result: Leaf, names: dict[Symbol, str]) -> Lines:
            lines, (value, *shared) = self._compute([result.value, *kept], inputs, names)
            return [*lines, store.format(value), *map("{} = {}".format, kept.values(), shared)]

        return self._follow(trace, inputs, {}, finish)

    def _derivatives(
        self, trace: Tree, inputs: dict[str, str], kept: dict[Symbol, str], scatter: Callable[[list[str]], Lines]
    ) -> Lines:
        def finish(result: Leaf, names: dict[Symbol, str]) -> Lines:
            lines, derivatives = self._compute(result.derivatives, inputs, names)
            return lines + scatter(derivatives)

        return self._follow(trace, inputs, dict(kept), finish)

    def _follow(
        self, trace: Tree, inputs: dict[str, str], names: dict[Symbol, str], finish: Callable[..., Lines]
    ) -> Lines:
        if isinstance(trace, Leaf):
            return finish(trace, names)
        lines, (condition,) = self._compute([trace.condition], inputs, names)
        if_true, if_false = (
            self._follow(side, inputs, dict(names), finish) for side in (trace.if_true, trace.if_false)
        )
        return [*lines, f"if {condition}:", *_indent(if_true), "else:", *_indent(if_false)]

    def _compute(
        self, values: list[Value], inputs: dict[str, str], names: dict[Symbol, str]
    ) -> tuple[Lines, list[str]]:
        """The statements that compute the values, and the names these then have. Adds to `names`."""

        def name(value: Value) -> str:
            return names[value] if isinstance(value, Symbol) else self.constant(value)

        lines = []
        for symbol in needed(values, known=names):
            text = symbol.template.format(*map(name, symbol.operands)) if symbol.operands else inputs[symbol.template]
            # Numba wants one type a name, and conditions are Boolean.
            names[symbol] = f"{'b' if '<' in text or '>' in text else 't'}{len(names)}"
            lines.append(f"{names[symbol]} = {text}")
        return lines, [name(value) for value in values]


def _shared(trace: Tree) -> list[Symbol]:
    """The costly values that both the function and its derivatives need."""
    if isinstance(trace, Branch):
        return []
    costly = [symbol for symbol in needed([trace.value]) if symbol.template.startswith(_COSTLY)]
    used = {operand for symbol in needed(trace.derivatives, known=costly) for operand in symbol.operands}
    return [symbol for symbol in costly if symbol in used or symbol in trace.derivatives]


def _pack(store: list[np.ndarray], array: np.ndarray) -> int:
    store.append(array.ravel())
    return sum(map(len, store[:-1]))


def _indent(lines: Lines) -> Lines:
    return ["    " + line for line in lines]
