"""Growth models whose fault rate is a bell: normal, logistic or one of the two Gumbels.

Each bell gives two models. One lays it over `ln t`, and the other over `t`, cut off at zero. In
their curves, `z` stands for `(x − location) / scale`.
"""

import numpy as np
from scipy.special import erfcx

from faultcast.models.arrays import Floats
from faultcast.models.growth.logs import log_lost, softplus
from faultcast.models.growth.model import TINY, Frame, Model, Shape


class _Bell(Model):
    """Is searched by the slope and the downward bend of its log rate at `v = 0`.

    A bend of zero is an exponential rise or fall, which location and scale reach only at infinity.
    """

    lower = (-np.inf, TINY)
    upper = (np.inf, np.inf)
    starts = ((0.0, 1.0), (-0.6, 0.1), (0.0, 0.2), (0.6, 0.3))


def _placed(frame: Frame, location: Floats, scale: Floats) -> dict[str, Floats]:
    """A location and a scale on the clock, in the user's time."""
    return {"location": frame.centre + frame.unit * location, "scale": frame.unit * scale}


class _Normal(_Bell):
    def shape(self, coordinates: Floats) -> Shape:
        slope, bend = coordinates
        return slope, bend**-0.5

    def log_rate(self, v: Floats, shape: Shape) -> Floats:
        slope, scale = shape
        return v * (slope - v / (2 * scale**2))

    def log_mass(self, start: Floats, end: Floats, shape: Shape) -> Floats:
        slope, scale = shape
        # Mirror an interval that lies before the mode, so that it is the small tail we subtract.
        rising = start + end < 2 * slope * scale**2
        slope = np.where(rising, -slope, slope)
        ends = np.array([np.where(rising, -end, start), np.where(rising, -start, end)])
        near, far = self._log_tail(ends, slope, scale)
        return near + log_lost(near - far) + np.log(scale * np.sqrt(np.pi / 2))

    def parameters(self, frame: Frame, shape: Shape) -> dict[str, Floats]:
        slope, scale = shape
        return _placed(frame, slope * scale**2, scale)

    def _log_tail(self, v: Floats, slope: Floats, scale: Floats) -> Floats:
        """The log of the mass beyond `v`, less a constant. erfcx keeps it exact far out."""
        z = (v / scale - slope * scale) / np.sqrt(2)
        tail = self.log_rate(v, (slope, scale)) + np.log(erfcx(z))
        return np.where(z < -6, (slope * scale) ** 2 / 2 + np.log(2), tail)


class LogNormal(_Normal):
    """H(t) = total · G(ln t),  with G(x) = Φ(z)"""

    name = "log_normal"
    clock = "logarithmic"


class TruncatedNormal(_Normal):
    """H(t) = total · (G(t) − G(0)) / (1 − G(0)),  with G(x) = Φ(z)"""

    name = "truncated_normal"
    clock = "centred"


class _Logistic(_Bell):
    def shape(self, coordinates: Floats) -> Shape:
        slope, bend = coordinates
        rate = np.sqrt(slope**2 + 2 * bend)
        shift = np.sign(slope) * np.log((rate + np.abs(slope)) ** 2 / (2 * bend))
        return shift, rate

    def log_rate(self, v: Floats, shape: Shape) -> Floats:
        shift, rate = shape
        return np.log(rate) - softplus(rate * v - shift) - softplus(shift - rate * v)

    def log_mass(self, start: Floats, end: Floats, shape: Shape) -> Floats:
        shift, rate = shape
        tails = softplus(rate * start - shift) + softplus(shift - rate * end)
        return log_lost(rate * (end - start)) - tails

    def parameters(self, frame: Frame, shape: Shape) -> dict[str, Floats]:
        shift, rate = shape
        return _placed(frame, shift / rate, 1 / rate)


class LogLogistic(_Logistic):
    """H(t) = total · G(ln t),  with G(x) = 1 / (1 + e^{−z})"""

    name = "log_logistic"
    clock = "logarithmic"


class InflectionS(_Logistic):
    """H(t) = total · (G(t) − G(0)) / (1 − G(0)),  with G(x) = 1 / (1 + e^{−z})"""

    name = "inflection_s"
    clock = "centred"


class _GumbelMin(_Bell):
    """Has the survival function `exp(−hazard·e^{rate·v})`."""

    # A sharp peak that leaves a few outlying faults to its long tail can rival a steady slope.
    rivals = ((2.0, 2.0),)

    def shape(self, coordinates: Floats) -> Shape:
        slope, bend = coordinates
        return _gumbel_shape(slope, bend)

    def log_rate(self, v: Floats, shape: Shape) -> Floats:
        hazard, rate = shape
        return np.log(hazard * rate) + rate * v - hazard * np.expm1(rate * v)

    def log_mass(self, start: Floats, end: Floats, shape: Shape) -> Floats:
        hazard, rate = shape
        within = -hazard * np.exp(rate * end) * np.expm1(rate * (start - end))
        return log_lost(within) - hazard * np.expm1(rate * start)

    def parameters(self, frame: Frame, shape: Shape) -> dict[str, Floats]:
        hazard, rate = shape
        return _placed(frame, -np.log(hazard) / rate, 1 / rate)


def _gumbel_shape(slope: Floats, bend: Floats) -> Shape:
    larger = (np.abs(slope) + np.sqrt(slope**2 + 4 * bend)) / 2
    rate = np.where(slope > 0, larger, bend / larger)
    return bend / rate**2, rate


class Weibull(_GumbelMin):
    """H(t) = total · G(ln t),  with G(x) = 1 − exp(−e^z)"""

    name = "weibull"
    clock = "logarithmic"


class TruncatedGumbelMin(_GumbelMin):
    """H(t) = total · (G(t) − G(0)) / (1 − G(0)),  with G(x) = 1 − exp(−e^z)"""

    name = "truncated_gumbel_min"
    clock = "centred"


class _GumbelMax(_GumbelMin):
    """The mirror image of the other Gumbel."""

    rivals = ((-2.0, 2.0),)

    def shape(self, coordinates: Floats) -> Shape:
        slope, bend = coordinates
        return _gumbel_shape(-slope, bend)

    def log_rate(self, v: Floats, shape: Shape) -> Floats:
        return super().log_rate(-v, shape)

    def log_mass(self, start: Floats, end: Floats, shape: Shape) -> Floats:
        return super().log_mass(-end, -start, shape)

    def parameters(self, frame: Frame, shape: Shape) -> dict[str, Floats]:
        hazard, rate = shape
        return _placed(frame, np.log(hazard) / rate, 1 / rate)


class Frechet(_GumbelMax):
    """H(t) = total · G(ln t),  with G(x) = exp(−e^{−z})"""

    name = "frechet"
    clock = "logarithmic"


class TruncatedGumbelMax(_GumbelMax):
    """H(t) = total · (G(t) − G(0)) / (1 − G(0)),  with G(x) = exp(−e^{−z})"""

    name = "truncated_gumbel_max"
    clock = "centred"
