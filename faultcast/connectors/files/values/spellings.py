"""One spelling for a name that was typed in several: `Widget`, `widget` and `Widget.`."""

import logging
import unicodedata

import numpy as np
import pyarrow as pa

from faultcast.connectors.files.roles import quoted

log = logging.getLogger(__name__)


class Spellings:
    """Unifies the columns of one file, and then says so in one line."""

    def __init__(self) -> None:
        self._changes: dict[str, str] = {}

    def unified(self, names: pa.Array, products: pa.Array | None = None) -> pa.Array:
        """Respells names that differ only in case as the commonest of them in their product."""
        spellings = names.dictionary.to_pylist()
        keys = [unicodedata.normalize("NFKC", name).casefold().rstrip(".") for name in spellings]
        if len(set(keys)) == len(keys):
            return names
        import pandas as pd  # slow to load, and most exports are read without it

        folded = pd.Index(keys)
        codes = _codes(names)
        rows = np.flatnonzero(np.append(folded.duplicated(keep=False), False)[codes])
        group = folded.factorize()[0][codes[rows]]
        if products is not None:
            group = group + _codes(products)[rows] * len(spellings)
        uses = pd.DataFrame({"group": group, "code": codes[rows]}).value_counts().reset_index()
        commonest = uses.drop_duplicates("group").set_index("group")["code"].loc[group].to_numpy()
        for old, new in sorted(set(zip(codes[rows], commonest, strict=True))):
            if old != new:
                self._changes[spellings[old]] = spellings[new]
        codes[rows] = commonest
        return names.dictionary.take(pa.array(codes, mask=codes < 0)).dictionary_encode()

    def report(self) -> None:
        if self._changes:
            old, new = next(iter(self._changes.items()))
            others = len(self._changes) - 1
            more = f", and {others:,} more likewise" if others else ""
            log.info("%s was read as %s, its commonest spelling%s.", quoted(old), quoted(new), more)


def _codes(names: pa.Array) -> np.ndarray:
    return names.indices.cast(pa.int64()).fill_null(-1).to_numpy().copy()
