"""`[forecast]`: the forecaster and the upgrade decision."""

from faultcast.config.base import Section


class ForecastSettings(Section):
    pass
