"""Weighted ridge regression, fitted anew as cases come in.

    coefficients = (XᵀWX + pulls)⁻¹ XᵀWy

X holds the inputs, y the targets and W the weights. XᵀWX and XᵀWy are sums over the cases, so
their running sums give the fit as it stood at any time, and each case is gone through once.
"""

from dataclasses import dataclass

import numpy as np

from faultcast.models.arrays import Floats, Ints


@dataclass(frozen=True)
class Sums:
    """All that the regression needs of a set of cases. The first axis runs over several sets."""

    squares: Floats  # XᵀWX
    products: Floats  # XᵀWy, as a column

    def __getitem__(self, sets: Ints) -> "Sums":
        return Sums(self.squares[sets], self.products[sets])

    def without(self, part: "Sums") -> "Sums":
        return Sums(self.squares - part.squares, self.products - part.products)

    def plus(self, other: "Sums", weight: float) -> "Sums":
        return Sums(self.squares + weight * other.squares, self.products + weight * other.products)

    def coefficients(self, pulls: list[float]) -> Floats:
        """A row for each set. `pulls` say how firmly each input's coefficient is held to zero."""
        return np.linalg.solve(self.squares + np.diag(pulls), self.products)[..., 0].astype(float)


def sums_so_far(inputs: Floats, targets: Floats, weights: Floats, groups: list[slice]) -> Sums:
    """Set n holds the cases of the first n `groups` of rows, so set 0 is empty."""
    size = inputs.shape[1]
    squares = np.zeros((len(groups) + 1, size, size))
    products = np.zeros((len(groups) + 1, size, 1))
    weighted = inputs * weights[:, None]
    inputs_and_targets = np.column_stack([inputs, targets])  # one multiplication gives both sums
    for seen, rows in enumerate(groups):
        of_group = weighted[rows].T @ inputs_and_targets[rows]
        squares[seen + 1] = squares[seen] + of_group[:, :size]
        products[seen + 1] = products[seen] + of_group[:, size:]
    return Sums(squares, products)
