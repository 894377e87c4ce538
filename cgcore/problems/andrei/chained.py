"""Sums over overlapping neighbours. In Σc, (u, v) = (xᵢ, xᵢ₊₁) for i < n."""

from __future__ import annotations

from cgcore.elementary import cos, sin
from cgcore.numbers.protocols import Array
from cgcore.problems.formula import Constants, Stages, overlap, sumsq


def generalized_tridiagonal_1(x: Array, k: Constants) -> Stages:
    """Σc (u + v − 3)² + (u − v + 1)⁴"""
    u, v = x[:-1], x[1:]
    r, s = u + v - 3, u - v + 1
    s2 = s * s
    yield sumsq(r) + sumsq(s2)
    dr, ds = 2 * r, 4 * s2 * s
    yield overlap(dr + ds, dr - ds)


def generalized_tridiagonal_2(x: Array, k: Constants) -> Stages:
    """Σ ((5 − 3xᵢ − xᵢ²)xᵢ − xᵢ₋₁ − 3xᵢ₊₁ + 1)², with x₀ = xₙ₊₁ = 0"""
    r = (5 - (3 + x) * x) * x + 1
    r[1:] -= x[:-1]
    r[:-1] -= 3 * x[1:]
    yield sumsq(r)
    g = (10 - (12 + 6 * x) * x) * r
    g[:-1] -= 2 * r[1:]
    g[1:] -= 6 * r[:-1]
    yield g


def generalized_psc1(x: Array, k: Constants) -> Stages:
    """Σc (u² + v² + uv)² + sin²u + cos²u, where the last two terms add up to 1"""
    u, v = x[:-1], x[1:]
    r = u * u + v * v + u * v
    yield sumsq(r) + (k.n - 1)
    yield overlap(r * (4 * u + 2 * v), r * (4 * v + 2 * u))


def tridiagonal_2(x: Array, k: Constants) -> Stages:
    """Σc (uv − 1)² + 0.1(u + 1)(v + 1)"""
    u, v = x[:-1], x[1:]
    r, shifted = u * v - 1, x + 1
    yield sumsq(r) + shifted[:-1].dot(shifted[1:]) / 10
    dr, tenth = 2 * r, shifted * k("0.1")
    yield overlap(dr * v + tenth[1:], dr * u + tenth[:-1])


def tridia(x: Array, k: Constants) -> Stages:
    """(x₁ − 1)² + Σ_{i≥2} i(2xᵢ − xᵢ₋₁)²"""
    t, r = x[0] - 1, 2 * x[1:] - x[:-1]
    weighted = k.i[1:] * r
    yield t * t + weighted.dot(r)
    g = overlap(-2 * weighted, 4 * weighted)
    g[0] += 2 * t
    yield g


def broyden_tridiagonal(x: Array, k: Constants) -> Stages:
    """(3x₁ − 2x₁²)² + Σ_{i≥2} (3xᵢ − 2xᵢ² − xᵢ₋₁ − 2xᵢ₊₁ + 1)², with xₙ₊₁ = 0"""
    r = (3 - 2 * x) * x
    r[1:] += 1 - x[:-1]
    r[1:-1] -= 2 * x[2:]
    yield sumsq(r)
    g = (6 - 8 * x) * r
    g[:-1] -= 2 * r[1:]
    g[2:] -= 4 * r[1:-1]
    yield g


def perturbed_tridiagonal_quadratic(x: Array, k: Constants) -> Stages:
    """x₁² + Σ_{1<i<n} i xᵢ² + (xᵢ₋₁ + xᵢ + xᵢ₊₁)²"""
    r, weighted = x[:-2] + x[1:-1] + x[2:], k.i[1:-1] * x[1:-1]
    yield x[0] * x[0] + weighted.dot(x[1:-1]) + sumsq(r)
    half = k.zeros()
    half[:-2] = r
    half[1:-1] += r + weighted
    half[2:] += r
    half[0] += x[0]
    yield 2 * half


def edensch(x: Array, k: Constants) -> Stages:
    """16 + Σc (u − 2)⁴ + (uv − 2v)² + (v + 1)²"""
    p, v = x[:-1] - 2, x[1:]
    p2, r, s = p * p, p * v, v + 1
    yield 16 + sumsq(p2) + sumsq(r) + sumsq(s)
    yield 2 * overlap(2 * p2 * p + r * v, r * p + s)


def dixon3dq(x: Array, k: Constants) -> Stages:
    """(x₁ − 1)² + (xₙ − 1)² + Σc (u − v)²"""
    first, last, r = x[0] - 1, x[-1] - 1, x[:-1] - x[1:]
    yield first * first + last * last + sumsq(r)
    half = overlap(r, -r)
    half[0] += first
    half[-1] += last
    yield 2 * half


def engval1(x: Array, k: Constants) -> Stages:
    """Σc (u² + v²)² + 3 − 4u"""
    u, v, squares = x[:-1], x[1:], x * x
    r = squares[:-1] + squares[1:]
    yield (r * r + (3 - 4 * u)).sum()
    yield 4 * overlap(r * u - 1, r * v)


def fletchcr(x: Array, k: Constants) -> Stages:
    """Σc 100(v − u + 1 − u²)²"""
    u, v = x[:-1], x[1:]
    r = v - u + 1 - u * u
    yield 100 * sumsq(r)
    dr = 200 * r
    yield overlap(dr * (-1 - 2 * u), dr)


def cosine(x: Array, k: Constants) -> Stages:
    """Σc cos(u² − v/2)"""
    u, v = x[:-1], x[1:]
    t = u * u - v * k("0.5")
    yield cos(t).sum()
    s = sin(t)
    yield overlap(-2 * u * s, s * k("0.5"))


def generalized_quartic(x: Array, k: Constants) -> Stages:
    """Σc u² + (v + u²)²"""
    u, v = x[:-1], x[1:]
    r = v + u * u
    yield sumsq(u) + sumsq(r)
    yield overlap(u * (2 + 4 * r), 2 * r)


def dixmaan(beta: str, gamma: str, power: int, x: Array, k: Constants) -> Stages:
    """1 + Σ wᵢxᵢ² + β Σc u²(v + v²)² + γ Σ_{i≤2m} xᵢ²xᵢ₊ₘ⁴ + γ Σ_{i≤m} wᵢxᵢxᵢ₊₂ₘ; wᵢ = (i/n)^power, m = ⌊n/3⌋"""
    m, w, squares = k.n // 3, k.once(_dixmaan_weights, power), x * x
    u, v, low, middle, high = x[:-1], x[1:], x[: 2 * m], x[m : 3 * m], x[2 * m : 3 * m]
    wx, s = w * x, low * squares[m : 3 * m]
    f = 1 + wx.dot(x) + k(gamma) * (sumsq(s) + wx[:m].dot(high))
    if k(beta):
        p = v + squares[1:]
        r = u * p
        f += k(beta) * sumsq(r)
    yield f
    g, ds = 2 * wx, s * (2 * k(gamma))
    g[: 2 * m] += ds * squares[m : 3 * m]
    g[m : 3 * m] += 2 * ds * low * middle
    g[:m] += w[:m] * high * k(gamma)
    g[2 * m : 3 * m] += wx[:m] * k(gamma)
    if k(beta):
        dr = r * (2 * k(beta))
        g[:-1] += dr * p
        g[1:] += dr * u * (1 + 2 * v)
    yield g


def _dixmaan_weights(k: Constants, power: int) -> Array:
    return (k.i / k.n) ** power
