"""Sums whose terms all share the first or the last variable."""

from __future__ import annotations

from cgcore.elementary import cos, sin
from cgcore.numbers.protocols import Array
from cgcore.problems.formula import Constants, Stages, sumsq


def bdqrtic(x: Array, k: Constants) -> Stages:
    """Σ_{i≤n−4} (3 − 4xᵢ)² + (xᵢ² + 2xᵢ₊₁² + 3xᵢ₊₂² + 4xᵢ₊₃² + 5xₙ²)²"""
    q = x * x
    r, s = 3 - 4 * x[:-4], q[:-4] + 2 * q[1:-3] + 3 * q[2:-2] + 4 * q[3:-1] + 5 * q[-1]
    yield sumsq(r) + sumsq(s)
    weight = k.zeros()
    weight[:-4] = s
    weight[1:-3] += 2 * s
    weight[2:-2] += 3 * s
    weight[3:-1] += 4 * s
    weight[-1] = 5 * s.sum()
    g = 4 * weight * x
    g[:-4] -= 8 * r
    yield g


def arwhead(x: Array, k: Constants) -> Stages:
    """Σ_{i<n} 3 − 4xᵢ + (xᵢ² + xₙ²)²"""
    u, last = x[:-1], x[-1]
    r = u * u + last * last
    yield (3 - 4 * u + r * r).sum()
    g = k.zeros()
    g[:-1] = 4 * (r * u - 1)
    g[-1] = 4 * last * r.sum()
    yield g


def nondia(x: Array, k: Constants) -> Stages:
    """(x₁ − 1)² + Σ_{i<n} 100(x₁ − xᵢ²)²"""
    u, t = x[:-1], x[0] - 1
    r = u * u - x[0]
    yield t * t + 100 * sumsq(r)
    g = k.zeros()
    g[:-1] = 400 * r * u
    g[0] += 2 * t - 200 * r.sum()
    yield g


def nondquar(x: Array, k: Constants) -> Stages:
    """(x₁ − x₂)² + (xₙ₋₁ + xₙ)² + Σ_{i≤n−2} (xᵢ + xᵢ₊₁ + xₙ)⁴"""
    first, last, r = x[0] - x[1], x[-2] + x[-1], x[:-2] + x[1:-1] + x[-1]
    r2 = r * r
    yield first * first + last * last + sumsq(r2)
    g, dr = k.zeros(), 4 * r2 * r
    g[:-2] = dr
    g[1:-1] += dr
    g[-1] = dr.sum()
    g[0] += 2 * first
    g[1] -= 2 * first
    g[-2:] += 2 * last
    yield g


def eg2(x: Array, k: Constants) -> Stages:
    """½ sin(xₙ²) + Σ_{i<n} sin(x₁ + xᵢ² − 1)"""
    u, last = x[:-1], x[-1]
    t = u * u + (x[0] - 1)
    yield sin(last * last) / 2 + sin(t).sum()
    g, c = k.zeros(), cos(t)
    g[:-1] = 2 * u * c
    g[0] += c.sum()
    g[-1] = last * cos(last * last)
    yield g


def liarwhd(x: Array, k: Constants) -> Stages:
    """Σ 4(xᵢ² − x₁)² + (xᵢ − 1)²"""
    r, s = x * x - x[0], x - 1
    yield 4 * sumsq(r) + sumsq(s)
    g = 16 * r * x + 2 * s
    g[0] -= 8 * r.sum()
    yield g


def sinquad(x: Array, k: Constants) -> Stages:
    """(x₁ − 1)⁴ + (xₙ² − x₁²)² + Σ_{1<i<n} (sin(xᵢ − xₙ) − x₁² + xᵢ²)²"""
    first, u, last = x[0], x[1:-1], x[-1]
    p, q, t = first - 1, last * last - first * first, u - last
    r = sin(t) - first * first + u * u
    yield p * p * p * p + q * q + sumsq(r)
    g, c = k.zeros(), cos(t)
    g[0] = 4 * (p * p * p - first * (q + r.sum()))
    g[1:-1] = 2 * r * (c + 2 * u)
    g[-1] = 4 * last * q - 2 * r.dot(c)
    yield g
