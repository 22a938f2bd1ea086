"""Numbers written with either decimal mark, with or without marks between thousands."""

import re
import unicodedata
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

Decimal = Literal["point", "comma"]
MARKS: tuple[Decimal, ...] = ("point", "comma")

_POINT = re.compile(
    r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,3})?|[-+]?[1-9]\d{0,2}((,\d\d)*[, '’]\d{3})+(\.\d*)?",
    re.ASCII | re.IGNORECASE,
)
_SWAP_MARKS = str.maketrans(".,", ",.")


def read_numbers(text: pa.ChunkedArray, decimal: Decimal) -> NDArray[np.float64]:
    """Each value as a number with this decimal mark, or NaN if it is no finite one."""
    distinct = pc.unique(text)
    values = np.array([_number(value, decimal) for value in distinct.to_pylist()], np.float64)
    return np.where(np.isfinite(values), values, np.nan)[pc.index_in(text, distinct).to_numpy()]


def _number(text: str, decimal: Decimal) -> float:
    text = unicodedata.normalize("NFKC", text).replace("\u2212", "-").removeprefix("'")
    if decimal == "comma":
        text = text.translate(_SWAP_MARKS)
    return float(re.sub("[, '’]", "", text)) if _POINT.fullmatch(text) else np.nan
