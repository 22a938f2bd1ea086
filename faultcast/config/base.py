"""What all sections of the configuration have in common."""

from pydantic import BaseModel, ConfigDict


class Section(BaseModel):
    """A table of `faultcast.toml`. Unknown keys are refused and values are never echoed.

    Its docstring, and those under its keys, are the reference's text: run `make reference`.
    """

    model_config = ConfigDict(
        extra="forbid", frozen=True, hide_input_in_errors=True, allow_inf_nan=False
    )
