"""How a step spreads its batches, without knowing over what."""

from collections.abc import Callable, Iterable, Sequence
from typing import Protocol, TypeVar

Batch = TypeVar("Batch")
Result = TypeVar("Result")


class Mapper(Protocol):
    """Gives the results in the order of the batches. The built-in `map` is one.

    A batch may go to another process, at a cost of up to a second: make it worth that, and give a
    function that pickles (one at the top of a module, or a `functools.partial` of one).
    """

    def __call__(
        self, function: Callable[[Batch], Result], batches: Sequence[Batch], /
    ) -> Iterable[Result]: ...
