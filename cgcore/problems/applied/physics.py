"""Energies of particles, and of fields on a square grid."""

from __future__ import annotations

import math

import numpy as np

from cgcore.elementary import cos, exp, log, sin, sqrt
from cgcore.numbers.protocols import Array
from cgcore.problems.applied.data import decimals, generator
from cgcore.problems.formula import Constants, Stages, sumsq


def lennard_jones(x: Array, k: Constants) -> Stages:
    """The energy 4 Σ r⁻¹² − r⁻⁶ of a cluster of n/3 atoms."""
    offsets, inverse_square = _pairs(x.reshape(-1, 3), k)
    sixth = inverse_square * inverse_square * inverse_square
    yield 2 * (sixth * (sixth - 1)).sum()
    yield (offsets * (sixth * (24 - 48 * sixth) * inverse_square)).sum(axis=2).T.ravel()


def shaken_lattice(n: int) -> Array:
    side = next(side for side in range(1, n) if 3 * side**3 >= n)
    sites = np.indices((side, side, side)).reshape(3, -1).T.ravel()[:n]
    return decimals(1.1 * sites + generator(7).uniform(-0.1, 0.1, n))


def thomson(x: Array, k: Constants) -> Stages:
    """The Coulomb energy Σ 1/r of n/3 charges on the unit sphere, each placed at p/‖p‖."""
    p = x.reshape(-1, 3)
    length = sqrt((p * p).sum(axis=1, keepdims=True))
    unit = p / length
    offsets, inverse_square = _pairs(unit, k)
    inverse = sqrt(inverse_square)
    yield inverse.sum() / 2
    force = (offsets * (inverse * inverse_square)).sum(axis=2).T
    yield ((unit * (force * unit).sum(axis=1, keepdims=True) - force) / length).ravel()


def _pairs(points: Array, k: Constants) -> tuple[Array, Array]:
    """pᵢ − pⱼ by coordinate, and 1/‖pᵢ − pⱼ‖² with 0 on the diagonal."""
    coordinates = points.T.copy()
    offsets = coordinates[:, :, None] - coordinates[:, None, :]
    square = (offsets * offsets).sum(axis=0)
    np.fill_diagonal(square, k("1"))
    inverse_square = 1 / square
    np.fill_diagonal(inverse_square, k("0"))
    return offsets, inverse_square


def bratu(x: Array, k: Constants) -> Stages:
    """Solid-fuel ignition, ∫ ½|∇u|² − 5 exp u on the unit square. Unbounded below, with a local minimiser."""
    side = math.isqrt(k.n)
    u = k.zeros((side + 2, side + 2))
    u[1:-1, 1:-1] = x.reshape(side, side)
    down, right = u[1:, 1:-1] - u[:-1, 1:-1], u[1:-1, 1:] - u[1:-1, :-1]
    heat = 5 * exp(x) / (side + 1) ** 2
    yield (sumsq(down.ravel()) + sumsq(right.ravel())) / 2 - heat.sum()
    yield (down[:-1] - down[1:] + right[:, :-1] - right[:, 1:]).ravel() - heat


def minimal_surface(x: Array, k: Constants) -> Stages:
    """The area of a triangulated graph over [−1, 1]² with the boundary of Scherk's surface log(cos t/cos s)."""
    side = math.isqrt(k.n)
    u, h = k.once(_scherk_surface).copy(), k("2") / (side + 1)
    u[1:-1, 1:-1] = x.reshape(side, side)
    down, right = (u[1:] - u[:-1]) / h, (u[:, 1:] - u[:, :-1]) / h
    down2, right2 = down * down, right * right
    upper, lower = sqrt(1 + down2[:, :-1] + right2[:-1]), sqrt(1 + down2[:, 1:] + right2[1:])
    yield (upper + lower).sum() * h * h / 2
    upper, lower = 1 / upper, 1 / lower
    down, right = down[:, 1:-1] * (upper[:, 1:] + lower[:, :-1]), right[1:-1] * (upper[1:] + lower[:-1])
    yield (down[:-1] - down[1:] + right[:, :-1] - right[:, 1:]).ravel() * (h / 2)


def _scherk_surface(k: Constants) -> Array:
    steps = math.isqrt(k.n) + 1
    profile = log(cos(k.numbers.vector(np.arange(-steps, steps + 1, 2)) / steps))
    return profile[None, :] - profile[:, None]


def ginzburg_landau(x: Array, k: Constants) -> Stages:
    """A superconductor's lattice energy, Σ |ψ' − exp(iθ)ψ|² + Σ (1 − |ψ|²)²/8, with a flux of 0.05 a cell."""
    side = math.isqrt(k.n // 2)
    re, im = x.reshape(2, side, side)
    c, s = k.once(_link_phases)
    down_re, down_im = re[1:] - re[:-1], im[1:] - im[:-1]
    right_re, right_im = re[:, 1:] - c * re[:, :-1] + s * im[:, :-1], im[:, 1:] - s * re[:, :-1] - c * im[:, :-1]
    excess = re * re + im * im - 1
    yield sum(sumsq(part.ravel()) for part in (down_re, down_im, right_re, right_im)) + sumsq(excess.ravel()) / 8
    half_re, half_im = excess * re / 4, excess * im / 4
    for half, down, right in ((half_re, down_re, right_re), (half_im, down_im, right_im)):
        half[1:] += down
        half[:-1] -= down
        half[:, 1:] += right
    half_re[:, :-1] -= c * right_re + s * right_im
    half_im[:, :-1] -= c * right_im - s * right_re
    yield 2 * np.concatenate((half_re, half_im)).ravel()


def _link_phases(k: Constants) -> tuple[Array, Array]:
    """In the Landau gauge only the links along a row carry a phase."""
    theta = k.numbers.vector(np.arange(math.isqrt(k.n // 2)))[:, None] / 20
    return cos(theta), sin(theta)
