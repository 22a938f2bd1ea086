"""Asks Bugzilla about many ids at once, although a single one can fail the whole request."""

from collections.abc import Callable, Iterator, Sequence

from faultcast.connectors.bugzilla.api import NO_SUCH_BUG, PRIVATE_BUG, error_code
from faultcast.connectors.http.errors import HttpError
from faultcast.connectors.http.json_values import Json
from faultcast.connectors.http.pacing import PageSize
from faultcast.errors import FaultcastError

IDS_PER_REQUEST = 300  # under 4 KB of address; servers refuse 8 KB
MOST_UNREADABLE = 25  # close together; more means that the server is at fault, not some bugs


def each_of(
    ids: Sequence[int],
    ask: Callable[[Sequence[int]], list[Json]],
    size: PageSize,
    unreadable: dict[str, str],
) -> Iterator[Json]:
    """What `ask` says of each id. A failing batch is halved until the bug to blame stands alone.

    A hidden bug is left out; one that the server fails on is also noted in `unreadable`.
    """
    batches = [ids] if ids else []
    while batches:
        batch = batches.pop()
        if len(batch) > size.value:
            _split(batch, size.value, batches)
            continue
        try:
            entries = ask(batch)
        except HttpError as error:
            is_hidden = error_code(error) in (NO_SUCH_BUG, PRIVATE_BUG)
            is_too_large = error.is_overload and len(batch) > size.SMALLEST
            if is_too_large:
                size.failed()
            elif not (is_hidden or may_be_one_bug(error)):
                raise
            if len(batch) > 1:
                _split(batch, len(batch) // 2, batches)
            elif not is_hidden:
                give_up_on(batch[0], error.cause, unreadable)
            continue
        yield from entries
        # Those left out are hidden, or beyond a cap: only an answer with none of them tells which.
        left_out = sorted(set(batch) - {entry["id"] for entry in entries})
        if 0 < len(left_out) < len(batch):
            batches.append(left_out)


def _split(batch: Sequence[int], at: int, batches: list[Sequence[int]]) -> None:
    """Puts both parts of a batch on the stack, so that the first is taken next."""
    batches.append(batch[at:])
    batches.append(batch[:at])


def may_be_one_bug(error: HttpError) -> bool:
    """Whether a single bug could have caused this failure of a request for many."""
    is_error_under_200 = error.status == 200 and error.content is not None
    return is_error_under_200 or error.status in (400, 414, 500)


def give_up_on(bug_id: int, reason: str, unreadable: dict[str, str]) -> None:
    """Notes the bug as unreadable, and fails if too many are."""
    unreadable[str(bug_id)] = reason
    if len(unreadable) > MOST_UNREADABLE:
        raise FaultcastError(
            f"More than {MOST_UNREADABLE} bugs near bug {bug_id} cannot be read: {reason}. Run the "
            "pull again later, or tell the tracker's administrator."
        )
