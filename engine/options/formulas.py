"""A book's normal volatilities under Gaussian and square-root factors.

Each is Jamshidian's decomposition over all options at once. With `rough`, the bond is taken to be
linear in the factors, which is within a few percent and serves the search for a start.
"""

import numpy as np
from scipy.special import ndtr, roots_hermitenorm

from engine.arrays import Array
from engine.models.cores.linear import decay
from engine.models.cores.square_root import bond_loading
from engine.options.book import Book

_NODES, _WEIGHTS = roots_hermitenorm(10)
_WEIGHTS = _WEIGHTS / _WEIGHTS.sum()


def one_factor(book: Book, kappa: float, sigmas: Array, times: Array, rough: bool) -> Array:
    """Hull–White, with sigmas[i] until times[i] and the last for ever."""
    expiries, which = book.distinct_expiries
    left = np.maximum(expiries[:, None] - np.concatenate([[0], times, [np.inf]]), 0)
    variances = (-np.diff(decay(2 * kappa, left)) @ sigmas**2)[which]
    loadings = decay(kappa, book.lives)
    if rough:
        return book.rough_volatilities(variances * book.by_option(book.weights * loadings) ** 2)
    return book.volatilities(_normal(book, loadings * np.sqrt(variances)[book.option], 0.0))


def two_factors(book: Book, kappas: Array, sigmas: Array, rho: float, rough: bool) -> Array:
    """G2++: exact along the direction in which the bond moves most, and by quadrature across."""
    speeds = np.array([2 * kappas[0], 2 * kappas[1], kappas.sum()])[:, None]
    first, second, both = decay(speeds, book.expiries)
    both = rho * both
    loadings = sigmas[:, None] * decay(kappas[:, None], book.lives)
    a, b = book.by_option(book.weights * loadings)
    variances = a * a * first + 2 * a * b * both + b * b * second
    if rough:
        return book.rough_volatilities(variances)
    spread = np.sqrt(np.maximum(variances, 1e-300))
    if len(book.lives) == len(spread):  # caplets: one payment moves in one direction
        return book.volatilities(_normal(book, spread / book.weights, 0.0))
    along = np.array([a * first + b * both, a * both + b * second]) / spread
    across = np.array([b, -a]) * np.sqrt(np.maximum(first * second - both**2, 0)) / spread
    along, across = ((loadings * each[:, book.option]).sum(axis=0) for each in (along, across))
    return book.volatilities(
        _WEIGHTS @ _normal(book, along, -across * (_NODES[:, None] + across / 2))
    )


def square_root(
    book: Book, kappa: float, theta: float, sigma: float, r0: float, rough: bool
) -> Array:
    """CIR++: under each forward measure the factor at expiry is a scaled non-central χ²."""
    # scipy.stats would add 20 MB to every process that imports the engine.
    from scipy.stats import ncx2

    own, slopes = (bond_loading(kappa, sigma, tau)[0] for tau in (book.expiries, book.lives))
    scale, df = sigma**2 * own / 4, 4 * kappa * theta / sigma**2
    carried = r0 * np.maximum(1 - (kappa + sigma**2 * own / 2) * own, 1e-300)
    if rough:
        variances = 2 * scale * (scale * df + 2 * carried)
        return book.rough_volatilities(variances * book.by_option(book.weights * slopes) ** 2)
    at = book.option
    tilts = 1 + 2 * scale[at] * slopes
    edge = _edge(book, slopes, df / 2 * np.log(tilts) + carried[at] * slopes / tilts) / scale
    points = np.concatenate([edge, edge[at] * tilts])
    centres = np.concatenate([carried / scale, (carried / scale)[at] / tilts])
    above, chances = np.concatenate([book.side, book.side[at]]) > 0, np.empty(len(points))
    chances[above] = ncx2.sf(points[above], df, centres[above])
    chances[~above] = ncx2.cdf(points[~above], df, centres[~above])
    strike, payments = np.split(chances, [len(edge)])
    return book.volatilities(book.side * (strike - book.by_option(book.weights * payments)))


def _normal(book: Book, slopes: Array, sizes: Array | float) -> Array:
    """Time values when a payment is its forward value times exp(size − slope·Z − slope²/2)."""
    edge, at = _edge(book, slopes, sizes - slopes**2 / 2), book.option
    payments = book.weights * np.exp(sizes) * ndtr(-book.side[at] * (edge[..., at] + slopes))
    return np.asarray(book.side * (ndtr(-book.side * edge) - book.by_option(payments)))


def _edge(book: Book, slopes: Array, sizes: Array) -> Array:
    """The x at which Σ weight · exp(size − slope · x) is 1, for each option.

    Newton's method runs on ln(receipts / outlays), as a negative strike makes coupons outlays.
    """
    gains, losses = np.maximum(book.weights, 0), np.maximum(-book.weights, 0)
    x = np.zeros((*sizes.shape[:-1], len(book.expiries)))
    for _ in range(30):
        terms = np.exp(sizes - slopes * x[..., book.option])
        gain, loss = book.by_option(gains * terms), 1 + book.by_option(losses * terms)
        level = np.log(gain / loss)
        terms *= slopes
        x += level / (book.by_option(gains * terms) / gain - book.by_option(losses * terms) / loss)
        if not np.abs(level).max() > 1e-8:
            break
    return x
