"""The NHPP growth models. `engine.fit_growth` fits those of `catalog.MODELS` to many series."""
