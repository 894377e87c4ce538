"""Sums over disjoint pairs (a, b) or blocks (a, b, c, e) of variables. Each docstring gives one term."""

from __future__ import annotations

from cgcore.elementary import cos, exp, sin
from cgcore.numbers.protocols import Array
from cgcore.problems.formula import Constants, Stages, blocks, interleave, sumsq


def freudenstein_roth(x: Array, k: Constants) -> Stages:
    """(−13 + a + ((5 − b)b − 2)b)² + (−29 + a + ((b + 1)b − 14)b)²"""
    a, b = blocks(x, 2)
    r, s = a - 13 + ((5 - b) * b - 2) * b, a - 29 + ((b + 1) * b - 14) * b
    yield sumsq(r) + sumsq(s)
    yield interleave(2 * (r + s), r * ((20 - 6 * b) * b - 4) + s * ((6 * b + 4) * b - 28))


def white_holst(x: Array, k: Constants) -> Stages:
    """100(b − a³)² + (1 − a)²"""
    a, b = blocks(x, 2)
    a2 = a * a
    r, s = b - a2 * a, 1 - a
    yield 100 * sumsq(r) + sumsq(s)
    yield interleave(-600 * a2 * r - 2 * s, 200 * r)


def beale(x: Array, k: Constants) -> Stages:
    """(1.5 − a(1 − b))² + (2.25 − a(1 − b²))² + (2.625 − a(1 − b³))²"""
    a, b = blocks(x, 2)
    b2 = b * b
    p1, p2, p3 = b - 1, b2 - 1, b2 * b - 1
    r1, r2, r3 = a * p1 + k("1.5"), a * p2 + k("2.25"), a * p3 + k("2.625")
    yield sumsq(r1) + sumsq(r2) + sumsq(r3)
    yield interleave(2 * (r1 * p1 + r2 * p2 + r3 * p3), 2 * a * (r1 + 2 * b * r2 + 3 * b2 * r3))


def tridiagonal_1(x: Array, k: Constants) -> Stages:
    """(a + b − 3)² + (a − b + 1)⁴"""
    a, b = blocks(x, 2)
    r, s = a + b - 3, a - b + 1
    s2 = s * s
    yield sumsq(r) + sumsq(s2)
    dr, ds = 2 * r, 4 * s2 * s
    yield interleave(dr + ds, dr - ds)


def three_exponentials(x: Array, k: Constants) -> Stages:
    """exp(a + 3b − 0.1) + exp(a − 3b − 0.1) + exp(−a − 0.1)"""
    a, b = blocks(x, 2)
    p, q, r = exp(a + 3 * b - k("0.1")), exp(a - 3 * b - k("0.1")), exp(-a - k("0.1"))
    yield (p + q + r).sum()
    yield interleave(p + q - r, 3 * (p - q))


def diagonal_4(x: Array, k: Constants) -> Stages:
    """(a² + 100b²)/2"""
    a, b = blocks(x, 2)
    yield (sumsq(a) + 100 * sumsq(b)) / 2
    yield interleave(a, 100 * b)


def himmelblau(x: Array, k: Constants) -> Stages:
    """(a² + b − 11)² + (a + b² − 7)²"""
    a, b = blocks(x, 2)
    r, s = a * a + b - 11, a + b * b - 7
    yield sumsq(r) + sumsq(s)
    yield interleave(4 * a * r + 2 * s, 2 * r + 4 * b * s)


def psc1(x: Array, k: Constants) -> Stages:
    """(a² + b² + ab)² + sin²a + cos²b"""
    a, b = blocks(x, 2)
    r = a * a + b * b + a * b
    yield sumsq(r) + sumsq(sin(a)) + sumsq(cos(b))
    yield interleave(r * (4 * a + 2 * b) + sin(2 * a), r * (4 * b + 2 * a) - sin(2 * b))


def bd1(x: Array, k: Constants) -> Stages:
    """(a² + b² − 2)² + (exp(a − 1) − b)²"""
    a, b = blocks(x, 2)
    e = exp(a - 1)
    r, s = a * a + b * b - 2, e - b
    yield sumsq(r) + sumsq(s)
    yield interleave(4 * a * r + 2 * e * s, 4 * b * r - 2 * s)


def maratos(x: Array, k: Constants) -> Stages:
    """a + 100(a² + b² − 1)²"""
    a, b = blocks(x, 2)
    r = a * a + b * b - 1
    yield a.sum() + 100 * sumsq(r)
    yield interleave(1 + 400 * a * r, 400 * b * r)


def cliff(x: Array, k: Constants) -> Stages:
    """((a − 3)/100)² − (a − b) + exp(20(a − b))"""
    a, b = blocks(x, 2)
    r, t = a - 3, a - b
    e = exp(20 * t)
    yield sumsq(r) / 10000 + (e - t).sum()
    dt = 20 * e - 1
    yield interleave(r / 5000 + dt, -dt)


def wood(x: Array, k: Constants) -> Stages:
    """100(a² − b)² + (a − 1)² + 90(c² − e)² + (1 − c)² + 10.1((b − 1)² + (e − 1)²) + 19.8(b − 1)(e − 1)"""
    a, b, c, e = blocks(x, 4)
    r, s, a1, b1, c1, e1 = a * a - b, c * c - e, a - 1, b - 1, c - 1, e - 1
    coupling = k("10.1") * (sumsq(b1) + sumsq(e1)) + k("19.8") * b1.dot(e1)
    yield 100 * sumsq(r) + sumsq(a1) + 90 * sumsq(s) + sumsq(c1) + coupling
    yield interleave(
        400 * a * r + 2 * a1,
        b1 * k("20.2") + e1 * k("19.8") - 200 * r,
        360 * c * s + 2 * c1,
        e1 * k("20.2") + b1 * k("19.8") - 180 * s,
    )


def hiebert(x: Array, k: Constants) -> Stages:
    """(a − 10)² + (ab − 50000)²"""
    a, b = blocks(x, 2)
    r, s = a - 10, a * b - 50000
    yield sumsq(r) + sumsq(s)
    yield interleave(2 * (r + b * s), 2 * a * s)


def ep1(x: Array, k: Constants) -> Stages:
    """(exp(a − b) − 5)² + (a − b)²(a − b − 11)²"""
    a, b = blocks(x, 2)
    t = a - b
    e = exp(t)
    r, s = e - 5, t * (t - 11)
    yield sumsq(r) + sumsq(s)
    dt = 2 * r * e + s * (4 * t - 22)
    yield interleave(dt, -dt)


def denschnb(x: Array, k: Constants) -> Stages:
    """(a − 2)²(1 + b²) + (b + 1)²"""
    a, b = blocks(x, 2)
    r, s = a - 2, b + 1
    rb = r * b
    yield sumsq(r) + sumsq(rb) + sumsq(s)
    yield interleave(2 * (r + rb * b), 2 * (rb * r + s))


def denschnf(x: Array, k: Constants) -> Stages:
    """(2(a + b)² + (a − b)² − 8)² + (5a² + (b − 3)² − 9)²"""
    a, b = blocks(x, 2)
    p, q, t = a + b, a - b, b - 3
    r, s = 2 * p * p + q * q - 8, 5 * a * a + t * t - 9
    yield sumsq(r) + sumsq(s)
    yield interleave(4 * (r * (2 * p + q) + 5 * s * a), 4 * (r * (2 * p - q) + s * t))
