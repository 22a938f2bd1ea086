"""Metropolis-Hastings for (μ, σ) of normal samples, under priors flat in both.

Measured in a sample's own mean and spread, the posterior depends on its size alone. So one set of
chains serves all samples of a size, and all sizes take the same random numbers: no result depends
on what else is sampled.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from faultcast.models.arrays import Floats

_MU, _SIGMA = 0, 1  # their places in a state
_CHAINS = 4
_BATCHES = 10  # of a chain; an even number, since R-hat compares its halves
_WARM_UP = 100
_STEP = 2.38 / np.sqrt(2)  # in posterior deviations: the best for a walk in two dimensions


@dataclass(frozen=True)
class Posterior:
    """Posterior means for each sample, with the worse of the two parameters' diagnostics."""

    mu: Floats
    sigma: Floats
    r_hat: Floats
    effective_draws: Floats


def sample_posterior(
    sizes: Floats, means: Floats, squares: Floats, draws: int, seed: int
) -> Posterior:
    """The posterior of each sample, from its size, its mean and its `squares`.

    `squares`, the sums of squared deviations, must be above zero and `sizes` above four. Each of
    four chains makes `draws` draws.
    """
    distinct, at = np.unique(sizes, return_inverse=True)
    standard = _sample_standardised(tuple(distinct), draws, seed)
    spread = np.sqrt(squares / (sizes - 1))
    return Posterior(
        means + spread * standard.mu[at],
        spread * standard.sigma[at],
        standard.r_hat[at],
        standard.effective_draws[at],
    )


def posterior_draws(sample: Floats, draws: int, seed: int) -> tuple[Floats, Floats]:
    """All chains' draws of μ and of σ for one sample: those behind `sample_posterior`'s means."""
    mu, sigma = _standardised_draws(len(sample), draws, seed)
    spread = sample.std(ddof=1)
    return sample.mean() + spread * mu, spread * sigma


@lru_cache(maxsize=8)
def _standardised_draws(size: int, draws: int, seed: int) -> Floats:
    drawn = np.concatenate(list(_batches((size,), draws, seed)))
    return drawn.swapaxes(0, 1).reshape(2, -1)


@lru_cache(maxsize=64)
def _sample_standardised(distinct: tuple[float, ...], draws: int, seed: int) -> Posterior:
    """The posterior of samples of these sizes, with mean 0 and variance 1."""
    moments = [
        (drawn.mean(axis=0), (drawn**2).mean(axis=0)) for drawn in _batches(distinct, draws, seed)
    ]
    means, mean_squares = np.stack(moments, axis=3)
    r_hat, effective = diagnose(means, mean_squares, draws // _BATCHES)
    mu, sigma = means.mean(axis=(1, 2))
    return Posterior(mu, sigma, r_hat.max(axis=0), effective.min(axis=0))


def _batches(distinct: tuple[float, ...], draws: int, seed: int) -> Iterator[Floats]:
    """Runs the chains for standardised samples of these sizes. A batch of draws is steps by (μ, σ)
    by chains by sizes."""
    sizes, rng = np.array(distinct), np.random.default_rng(seed)
    scale = np.stack([1 / np.sqrt(sizes), 1 / np.sqrt(2 * (sizes - 2))])[:, None]
    shape = (2, _CHAINS, 1)

    def log_density(state: Floats) -> Floats:
        """The walk is in (μ, ln σ), where a prior flat in σ adds ln σ."""
        mu, log_sigma = state[_MU], state[_SIGMA]
        misses = sizes - 1 + sizes * mu**2
        return (1 - sizes) * log_sigma - 0.5 * misses * np.exp(-2 * log_sigma)

    # Chains start far apart, so that R-hat can tell if they have not met.
    state = 3 * scale * rng.uniform(-1, 1, shape)
    density = log_density(state)
    # Uniform steps of the same variance mix as well as normal ones, and are cheaper to draw.
    width = np.sqrt(12) * _STEP * scale

    def walk(steps: int) -> Floats:
        """Moves the chains on; gives the (μ, σ) that they pass."""
        moves = width * (rng.random((steps, *shape)) - 0.5)
        slacks = rng.standard_exponential((steps, *shape[1:]))
        drawn = np.empty_like(moves)
        for step in range(steps):
            proposal = state + moves[step]
            proposed = log_density(proposal)
            accepted = density - proposed < slacks[step]
            np.copyto(state, proposal, where=accepted)
            np.copyto(density, proposed, where=accepted)
            drawn[step] = state
        drawn[:, _SIGMA] = np.exp(drawn[:, _SIGMA])
        return drawn

    walk(_WARM_UP)
    for _ in range(_BATCHES):
        yield walk(draws // _BATCHES)


def diagnose(means: Floats, mean_squares: Floats, length: int) -> tuple[Floats, Floats]:
    """Split R-hat, and the effective sample size by batch means. The arguments are parameters by
    chains by batches by samples, for batches of `length` draws."""
    parameters, chains, batches, samples = means.shape
    halves = (parameters, 2 * chains, batches // 2, samples)
    half_means = means.reshape(halves).mean(axis=2)
    half = length * batches // 2
    within = (mean_squares.reshape(halves).mean(axis=2) - half_means**2).mean(axis=1)
    pooled = within + half_means.var(axis=1, ddof=1)
    r_hat = np.sqrt(pooled / (within * half / (half - 1)))
    return r_hat, chains * batches * pooled / means.var(axis=(1, 2), ddof=1)
