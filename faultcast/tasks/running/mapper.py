"""How work is handed out, as steps and as batches, without knowing who runs it."""

from collections.abc import Callable, Iterable, Sequence
from typing import Protocol, TypeVar

Batch = TypeVar("Batch")
Result = TypeVar("Result")


class Mapper(Protocol):
    """Gives the results in the order of the batches. The built-in `map` is one.

    A batch may go to another process, at a cost of up to a second: make it worth that, and give a
    function that pickles (one at the top of a module, or a `functools.partial` of one). Other
    processes may begin at the call, so what is done before the results are read runs beside them.
    """

    def __call__(
        self, function: Callable[[Batch], Result], batches: Sequence[Batch], /
    ) -> Iterable[Result]: ...


class StepRunner(Protocol):
    """Calls `work` once, in this thread, and gives its result or raises its error.

    In a flow the call is also a Prefect task, which people see under `name`.
    """

    def __call__(self, name: str, work: Callable[[], Result], /) -> Result: ...


def run_directly(name: str, work: Callable[[], Result], /) -> Result:
    """The step runner of a local run."""
    return work()


def batched(items: Sequence[Batch], size: int) -> list[Sequence[Batch]]:
    """The items in batches of that size, and a last one of the rest."""
    return [items[at : at + size] for at in range(0, len(items), size)]
