"""`[growth]`: the NHPP growth models."""

from faultcast.config.base import Section


class GrowthSettings(Section):
    pass
