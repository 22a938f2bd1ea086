"""The growth models by name. To add one, add an entry here, and a family if its shape is new."""

import copyreg

import numpy as np

from faultcast.models.arrays import Floats
from faultcast.models.growth import bells, decays
from faultcast.models.growth.model import Frame, Model


def _rate(frame: Frame, rate: Floats) -> dict[str, Floats]:
    return {"rate": rate / frame.unit}


def _log_poisson(frame: Frame, pace: Floats) -> dict[str, Floats]:
    """`initial_rate` is λ0, and `decay` is θ − P: the data cannot tell θ from P."""
    return {"initial_rate": frame.height * pace / frame.unit, "decay": 1 / frame.height}


def _gamma(frame: Frame, shape: Floats, rate: Floats) -> dict[str, Floats]:
    return {"shape": shape, "rate": rate / frame.unit}


def _pareto(frame: Frame, shape: Floats, pace: Floats) -> dict[str, Floats]:
    return {"shape": shape, "scale": frame.unit / pace}


def _placed(frame: Frame, location: Floats, scale: Floats) -> dict[str, Floats]:
    return {"location": frame.centre + frame.unit * location, "scale": frame.unit * scale}


def _normal(frame: Frame, slope: Floats, scale: Floats) -> dict[str, Floats]:
    return _placed(frame, slope * scale**2, scale)


def _logistic(frame: Frame, shift: Floats, rate: Floats) -> dict[str, Floats]:
    return _placed(frame, shift / rate, 1 / rate)


def _gumbel_max(frame: Frame, hazard: Floats, rate: Floats) -> dict[str, Floats]:
    return _placed(frame, np.log(hazard) / rate, 1 / rate)


def _gumbel_min(frame: Frame, hazard: Floats, rate: Floats) -> dict[str, Floats]:
    return _placed(frame, -np.log(hazard) / rate, 1 / rate)


MODELS = {
    model.name: model
    for model in (
        Model("exponential", decays.EXPONENTIAL, "scaled", _rate),
        Model("delayed_s", decays.DELAYED, "scaled", _rate),
        Model("log_poisson", decays.HYPERBOLIC, "scaled", _log_poisson, has_total=False),
        Model("gamma", decays.GAMMA, "scaled", _gamma),
        Model("pareto", decays.PARETO, "scaled", _pareto),
        Model("log_normal", bells.NORMAL, "logarithmic", _normal),
        Model("log_logistic", bells.LOGISTIC, "logarithmic", _logistic),
        Model("frechet", bells.GUMBEL_MAX, "logarithmic", _gumbel_max),
        Model("weibull", bells.GUMBEL_MIN, "logarithmic", _gumbel_min),
        Model("truncated_normal", bells.NORMAL, "centred", _normal),
        Model("inflection_s", bells.LOGISTIC, "centred", _logistic),
        Model("truncated_gumbel_max", bells.GUMBEL_MAX, "centred", _gumbel_max),
        Model("truncated_gumbel_min", bells.GUMBEL_MIN, "centred", _gumbel_min),
    )
}


def _named(name: str) -> Model:
    return MODELS[name]


# A definition may hold lambdas, so results carry their model to another process by name.
copyreg.pickle(Model, lambda model: (_named, (model.name,)))
