"""Growth models that start at time zero: exponential, gamma and power-law decays of the rate."""

import numpy as np
from scipy.special import gammaln, xlogy

from faultcast.models.arrays import Floats
from faultcast.models.growth.logs import log_gamma_mass, log_lost
from faultcast.models.growth.model import TINY, Frame, Model, Shape


class Exponential(Model):
    """Every fault that is left is found at the same `rate`.

    H(t) = total · (1 − e^{−rate·t})
    """

    name = "exponential"
    starts = ((0.1,), (0.6,), (1.0,))

    def log_rate(self, v: Floats, shape: Shape) -> Floats:
        [rate] = shape
        return np.log(rate) - rate * v

    def log_mass(self, start: Floats, end: Floats, shape: Shape) -> Floats:
        [rate] = shape
        return log_lost(rate * (end - start)) - rate * start

    def parameters(self, frame: Frame, shape: Shape) -> dict[str, Floats]:
        [rate] = shape
        return {"rate": rate / frame.unit}


class DelayedS(Model):
    """A fault is first noticed and then isolated, each at `rate`. Reports peak at 1/rate.

    H(t) = total · (1 − (1 + rate·t) · e^{−rate·t})
    """

    name = "delayed_s"
    starts = ((0.3,), (1.3,), (2.0,))

    def log_rate(self, v: Floats, shape: Shape) -> Floats:
        [rate] = shape
        return np.log(rate**2 * v) - rate * v

    def log_mass(self, start: Floats, end: Floats, shape: Shape) -> Floats:
        [rate] = shape
        before, within = rate * start, np.minimum(rate * (end - start), 700.0)
        lost = -np.expm1(-within)
        # 1 − (1 + x)e^{−x} cancels near zero, where its series takes over.
        series = within**2 * (1 / 2 - within * (1 / 3 - within * (1 / 8 - within / 30)))
        risen = np.where(within < 2e-3, series, lost - within * (1 - lost))
        return np.log(before * lost + risen) - before

    def parameters(self, frame: Frame, shape: Shape) -> dict[str, Floats]:
        [rate] = shape
        return {"rate": rate / frame.unit}


class LogPoisson(Model):
    """Each fault found cuts the rate by the factor e^{−decay}, so faults never run out.

    H(t) = ln(1 + initial_rate·decay·t) / decay

    `initial_rate` is the paper's λ0, and `decay` its θ − P: the data cannot tell θ from P.
    """

    name = "log_poisson"
    has_total = False
    upper = (200.0,)
    starts = ((0.1,), (1.0,), (3.0,))

    def shape(self, coordinates: Floats) -> Shape:
        [log_pace] = coordinates
        return (np.expm1(log_pace),)

    def log_rate(self, v: Floats, shape: Shape) -> Floats:
        [pace] = shape
        return np.log(pace / (1 + pace * v))

    def log_mass(self, start: Floats, end: Floats, shape: Shape) -> Floats:
        [pace] = shape
        return np.log(np.log1p(pace * (end - start) / (1 + pace * start)))

    def parameters(self, frame: Frame, shape: Shape) -> dict[str, Floats]:
        [pace] = shape
        return {"initial_rate": frame.height * pace / frame.unit, "decay": 1 / frame.height}


class Gamma(Model):
    """A fault passes `shape` stages, each at `rate`: 1 is the exponential, 2 the delayed S.

    H(t) = total · P(shape, rate·t),  where P is the regularised incomplete gamma function
    """

    name = "gamma"
    lower = (-20.0, TINY)
    upper = (20.0, np.inf)
    starts = ((0.0, 0.3), (0.0, 1.0), (1.0, 0.9), (3.0, 1.0))

    def shape(self, coordinates: Floats) -> Shape:
        log_stages, pace = coordinates
        stages = np.exp(log_stages)
        return stages, stages * pace

    def log_rate(self, v: Floats, shape: Shape) -> Floats:
        stages, rate = shape
        return stages * np.log(rate) + xlogy(stages - 1, v) - rate * v - gammaln(stages)

    def log_mass(self, start: Floats, end: Floats, shape: Shape) -> Floats:
        stages, rate = shape
        return log_gamma_mass(stages, rate * start, rate * end)

    def parameters(self, frame: Frame, shape: Shape) -> dict[str, Floats]:
        stages, rate = shape
        return {"shape": stages, "rate": rate / frame.unit}


class Pareto(Model):
    """Some faults are far harder to find than others, so the rate falls as a power of time.

    H(t) = total · (1 − (scale / (scale + t))^shape)
    """

    name = "pareto"
    lower = (TINY, TINY)
    upper = (200.0, 1 - TINY)
    starts = ((0.2, 0.1), (0.7, 0.1), (1.5, 0.5))
    rivals = ((3.0, 0.99),)

    def shape(self, coordinates: Floats) -> Shape:
        # `tail` runs from the exponential curve (0) to the logarithmic one (1).
        log_slope, tail = coordinates
        return 1 / tail - 1, np.expm1(log_slope) * tail

    def log_rate(self, v: Floats, shape: Shape) -> Floats:
        power, pace = shape
        return np.log(power * pace) - (power + 1) * np.log1p(pace * v)

    def log_mass(self, start: Floats, end: Floats, shape: Shape) -> Floats:
        power, pace = shape
        before = pace * start
        within = np.log1p(pace * (end - start) / (1 + before))
        return log_lost(power * within) - power * np.log1p(before)

    def parameters(self, frame: Frame, shape: Shape) -> dict[str, Floats]:
        power, pace = shape
        return {"shape": power, "scale": frame.unit / pace}
