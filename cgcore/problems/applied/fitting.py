"""Fits to data."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from cgcore.elementary import exp, log, sqrt, tanh
from cgcore.numbers.protocols import Array
from cgcore.problems.applied.data import generator, in_system
from cgcore.problems.formula import Constants, Stages, blocks, interleave, sumsq

_RANK = 5


def logistic_regression(x: Array, k: Constants) -> Stages:
    """Mean logistic loss on 10n samples with correlated, unevenly scaled features, plus 10⁻⁴‖x‖²/2."""
    (signed_features,) = k.once(_classification_data)
    margin = signed_features.dot(x)
    size, m = abs(margin), len(margin)
    yield ((size - margin) / 2 + log(1 + exp(-size))).sum() / m + sumsq(x) / 20000
    yield (tanh(margin / 2) - 1).dot(signed_features) / (2 * m) + x / 10000


def _classification_data(k: Constants) -> list[Array]:
    random = generator(1)
    features = _features(random, k.n)
    score = features @ random.standard_normal(k.n)
    labels = np.where(3 * score / score.std() > random.logistic(size=len(score)), 1, -1)
    return in_system(k, features * labels[:, None])


def _features(random: np.random.RandomState, n: int) -> Array:
    """Neighbouring columns have correlation 0.9, and the scales span a factor of 30."""
    features = random.standard_normal((10 * n, n))
    for j in range(1, n):
        features[:, j] = 0.9 * features[:, j - 1] + math.sqrt(1 - 0.9**2) * features[:, j]
    return features * np.geomspace(0.1, 3, n)


def robust_regression(x: Array, k: Constants) -> Stages:
    """Mean Cauchy loss log(1 + r²) of a linear fit to 10n samples, a tenth of them outliers."""
    features, targets = k.once(_regression_data)
    r = features.dot(x) - targets
    q = 1 + r * r
    yield log(q).sum() / len(r)
    yield (2 * r / q).dot(features) / len(r)


def _regression_data(k: Constants) -> list[Array]:
    random = generator(2)
    features = _features(random, k.n)
    targets = features @ random.standard_normal(k.n) + 0.1 * random.standard_normal(len(features))
    targets[::10] += 30 * random.standard_normal(k.n)
    return in_system(k, features, targets)


def neural_network(x: Array, k: Constants) -> Stages:
    """Half the mean squared error of n/4 tanh units on 200 noisy samples of sin 2s cos t, plus 10⁻⁴‖x‖²/2."""
    inputs, targets = k.once(_surface_data)
    units = blocks(x, 4)
    inner, outer = units[:3], units[3]
    hidden = tanh(inputs.dot(inner))
    r = hidden.dot(outer) - targets
    yield sumsq(r) / (2 * len(r)) + sumsq(x) / 20000
    d_inner = (inputs.T * r).dot(1 - hidden * hidden) * outer
    yield interleave(*d_inner, r.dot(hidden)) / len(r) + x / 10000


def _surface_data(k: Constants) -> list[Array]:
    random = generator(3)
    s, t = random.uniform(-2, 2, (2, 200))
    targets = np.sin(2 * s) * np.cos(t) + 0.05 * random.standard_normal(200)
    return in_system(k, np.column_stack([s, t, np.ones(200)]), targets)


def matrix_completion(x: Array, k: Constants) -> Stages:
    """Half the squared error of a rank-5 product UVᵀ on 30% of a noisy square matrix, plus 10⁻²‖x‖²/2."""
    seen, entries = k.once(_matrix_data)
    U, V = x.reshape(2, -1, _RANK)
    R = seen * (U.dot(V.T) - entries)
    yield sumsq(R.ravel()) / 2 + sumsq(x) / 200
    yield np.concatenate((R.dot(V), R.T.dot(U))).ravel() + x / 100


def _matrix_data(k: Constants) -> list[Array]:
    random, side = generator(4), k.n // (2 * _RANK)
    U, V = random.standard_normal((2, side, _RANK))
    entries = U * np.geomspace(1, 0.1, _RANK) @ V.T + 0.01 * random.standard_normal((side, side))
    return in_system(k, 1.0 * (random.uniform(size=(side, side)) < 0.3), entries)


def exponential_fit(x: Array, k: Constants) -> Stages:
    """Squared error of Σ aⱼ exp(−bⱼt), with n/2 terms, on 100 noisy samples of such a sum."""
    t, targets = k.once(_decay_data)
    a, b = blocks(x, 2)
    decays = exp(-np.outer(t, b))
    r = decays.dot(a) - targets
    yield sumsq(r)
    yield interleave(2 * r.dot(decays), -2 * a * (r * t).dot(decays))


def _decay_data(k: Constants) -> list[Array]:
    t, j = np.arange(100) / 25, np.arange(k.n // 2)
    targets = np.exp(-np.outer(t, 0.5 * 3.0**j)) @ (1.0 + j) + 0.001 * generator(5).standard_normal(100)
    return in_system(k, t, targets)


def exponential_start(n: int) -> list[Fraction]:
    return [value for j in range(n // 2) for value in (Fraction(1), Fraction(1 + j))]


def tv_denoising(x: Array, k: Constants) -> Stages:
    """½‖x − y‖² + 0.1 Σ √(|∇x|² + 10⁻⁴) for a noisy square image y of a disc and a bar."""
    (noisy,) = k.once(_image_data)
    image = x.reshape(noisy.shape)
    r, down, right = image - noisy, k.zeros(noisy.shape), k.zeros(noisy.shape)
    down[:-1], right[:, :-1] = image[1:] - image[:-1], image[:, 1:] - image[:, :-1]
    length = sqrt(down * down + right * right + k("1e-4"))
    yield sumsq(r.ravel()) / 2 + length.sum() / 10
    down, right = down / (10 * length), right / (10 * length)
    g = r - down - right
    g[1:] += down[:-1]
    g[:, 1:] += right[:, :-1]
    yield g.ravel()


def _image_data(k: Constants) -> list[Array]:
    side = math.isqrt(k.n)
    s, t = (np.indices((side, side)) + 0.5) / side
    image = ((s - 0.4) ** 2 + (t - 0.4) ** 2 < 0.06) + 0.5 * (abs(t - 0.8) < 0.1)
    return in_system(k, image + 0.1 * generator(6).standard_normal((side, side)))
