"""Sums of terms in one variable each, alone or with a function of a few sums over all the variables."""

from __future__ import annotations

from cgcore.elementary import cos, exp, log, sin, sqrt, tanh
from cgcore.numbers.protocols import Array
from cgcore.problems.formula import Constants, Stages, sumsq


def raydan_1(x: Array, k: Constants) -> Stages:
    """Σ (i/10)(exp xᵢ − xᵢ)"""
    e, weight = exp(x), k.once(_index_over, 10)
    yield weight.dot(e - x)
    yield weight * (e - 1)


def raydan_2(x: Array, k: Constants) -> Stages:
    """Σ exp xᵢ − xᵢ"""
    e = exp(x)
    yield (e - x).sum()
    yield e - 1


def diagonal_1(x: Array, k: Constants) -> Stages:
    """Σ exp xᵢ − i xᵢ"""
    e = exp(x)
    yield (e - k.i * x).sum()
    yield e - k.i


def diagonal_2(x: Array, k: Constants) -> Stages:
    """Σ exp xᵢ − xᵢ/i"""
    e, weight = exp(x), k.once(_reciprocal_index)
    yield (e - weight * x).sum()
    yield e - weight


def diagonal_3(x: Array, k: Constants) -> Stages:
    """Σ exp xᵢ − i sin xᵢ"""
    e = exp(x)
    yield (e - k.i * sin(x)).sum()
    yield e - k.i * cos(x)


def hager(x: Array, k: Constants) -> Stages:
    """Σ exp xᵢ − √i xᵢ"""
    e, weight = exp(x), k.once(_root_index)
    yield (e - weight * x).sum()
    yield e - weight


def diagonal_5(x: Array, k: Constants) -> Stages:
    """Σ log(exp xᵢ + exp(−xᵢ)), in a form that cannot overflow"""
    size = abs(x)
    yield (size + log(1 + exp(-2 * size))).sum()
    yield tanh(x)


def diagonal_6(x: Array, k: Constants) -> Stages:
    """Σ exp xᵢ + 1 − xᵢ"""
    e = exp(x)
    yield (e + 1 - x).sum()
    yield e - 1


def diagonal_7(x: Array, k: Constants) -> Stages:
    """Σ exp xᵢ − 2xᵢ − xᵢ²"""
    e = exp(x)
    yield (e - (2 + x) * x).sum()
    yield e - 2 - 2 * x


def diagonal_8(x: Array, k: Constants) -> Stages:
    """Σ xᵢ exp xᵢ − 2xᵢ − xᵢ²"""
    e = exp(x) - 2
    yield (x * (e - x)).sum()
    yield (1 + x) * e


def full_hessian_fh3(x: Array, k: Constants) -> Stages:
    """(Σ xᵢ)² + Σ xᵢ exp xᵢ − 2xᵢ − xᵢ²"""
    t, rest = x.sum(), diagonal_8(x, k)
    yield t * t + next(rest)
    yield next(rest) + 2 * t


def quadratic_qf1(x: Array, k: Constants) -> Stages:
    """−xₙ + ½ Σ i xᵢ²"""
    g = k.i * x
    yield g.dot(x) / 2 - x[-1]
    g[-1] -= 1
    yield g


def quadratic_qf2(x: Array, k: Constants) -> Stages:
    """−xₙ + ½ Σ i(xᵢ² − 1)²"""
    r = x * x - 1
    weighted = k.i * r
    yield weighted.dot(r) / 2 - x[-1]
    g = 2 * weighted * x
    g[-1] -= 1
    yield g


def dqdrtic(x: Array, k: Constants) -> Stages:
    """Σ_{i≤n−2} xᵢ² + 100xᵢ₊₁² + 100xᵢ₊₂²"""
    weighted = k.once(_dqdrtic_weights) * x
    yield weighted.dot(x)
    yield 2 * weighted


def _dqdrtic_weights(k: Constants) -> Array:
    weight = k.zeros()
    weight[:-2] += 1
    weight[1:-1] += 100
    weight[2:] += 100
    return weight


def perturbed_quadratic(x: Array, k: Constants) -> Stages:
    """(Σ xᵢ)²/100 + Σ i xᵢ²"""
    t, weighted = x.sum(), k.i * x
    yield t * t / 100 + weighted.dot(x)
    yield 2 * weighted + t / 50


def perturbed_quadratic_diagonal(x: Array, k: Constants) -> Stages:
    """(Σ xᵢ)² + Σ (i/100)xᵢ²"""
    t, weighted = x.sum(), k.once(_index_over, 100) * x
    yield t * t + weighted.dot(x)
    yield 2 * (weighted + t)


def almost_perturbed_quadratic(x: Array, k: Constants) -> Stages:
    """(x₁ + xₙ)²/100 + Σ i xᵢ²"""
    t, weighted = x[0] + x[-1], k.i * x
    yield t * t / 100 + weighted.dot(x)
    g = 2 * weighted
    g[0] += t / 50
    g[-1] += t / 50
    yield g


def partial_perturbed_quadratic(x: Array, k: Constants) -> Stages:
    """x₁² + Σ i xᵢ² + (x₁ + … + xᵢ)²/100"""
    t, weighted = x.cumsum(), k.i * x
    yield x[0] * x[0] + weighted.dot(x) + sumsq(t) / 100
    g = 2 * weighted + t[::-1].cumsum()[::-1] / 50
    g[0] += 2 * x[0]
    yield g


def staircase_1(x: Array, k: Constants) -> Stages:
    """Σ (x₁ + … + xᵢ)²"""
    t = x.cumsum()
    yield sumsq(t)
    yield 2 * t[::-1].cumsum()[::-1]


def penalty(x: Array, k: Constants) -> Stages:
    """(‖x‖² − 0.25)² + Σ_{i<n} (xᵢ − 1)²"""
    t, r = sumsq(x) - k("0.25"), x[:-1] - 1
    yield t * t + sumsq(r)
    g = x * (4 * t)
    g[:-1] += 2 * r
    yield g


def penalty_qp1(x: Array, k: Constants) -> Stages:
    """(‖x‖² − 0.5)² + Σ_{i<n} (xᵢ² − 2)²"""
    u = x[:-1]
    t, r = sumsq(x) - k("0.5"), u * u - 2
    yield t * t + sumsq(r)
    g = x * (4 * t)
    g[:-1] += 4 * u * r
    yield g


def penalty_qp2(x: Array, k: Constants) -> Stages:
    """(‖x‖² − 100)² + Σ_{i<n} (xᵢ² − sin xᵢ)²"""
    u = x[:-1]
    t, r = sumsq(x) - 100, u * u - sin(u)
    yield t * t + sumsq(r)
    g = x * (4 * t)
    g[:-1] += 2 * r * (2 * u - cos(u))
    yield g


def _index_over(k: Constants, divisor: int) -> Array:
    return k.i / divisor


def _reciprocal_index(k: Constants) -> Array:
    return 1 / k.i


def _root_index(k: Constants) -> Array:
    return sqrt(k.i)
