"""The growth models by name. To add one, define it beside its like and list it here."""

from faultcast.models.growth import bells, decays
from faultcast.models.growth.model import Model

# Of models that fit equally well, the one that comes first is selected.
MODELS: dict[str, Model] = {
    model.name: model
    for model in (
        decays.Exponential(),
        decays.DelayedS(),
        decays.LogPoisson(),
        decays.Gamma(),
        decays.Pareto(),
        bells.LogNormal(),
        bells.LogLogistic(),
        bells.Frechet(),
        bells.Weibull(),
        bells.TruncatedNormal(),
        bells.InflectionS(),
        bells.TruncatedGumbelMax(),
        bells.TruncatedGumbelMin(),
    )
}
