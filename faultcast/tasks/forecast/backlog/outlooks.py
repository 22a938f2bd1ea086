"""What the replays say of a source's backlogs. It follows from whole weeks, and so lasts a week."""

from collections import defaultdict

import numpy as np

from faultcast.models.backlog.forecast import QUARTER
from faultcast.models.backlog.heading import weeks_to_clear
from faultcast.models.backlog.replay import Replay
from faultcast.models.forecast.forecaster import HORIZONS
from faultcast.models.scoring import Replayed, record_of
from faultcast.tasks.forecast.backlog import obstacles
from faultcast.tasks.forecast.backlog.inflows import Inflows, with_inflows
from faultcast.tasks.forecast.backlog.inputs import ProductBacklogs
from faultcast.warehouse.fetching import Row
from faultcast.warehouse.subjects import SubjectKind
from faultcast.words.track_records import backlog_record_words

_WEEKS_SHOWN = 52


def backlog_outlooks(products: list[ProductBacklogs], inflows: Inflows) -> list[Row]:
    """A row for each backlog that can be forecast."""
    outlooks = {}
    replayed: defaultdict[SubjectKind, list[Replayed]] = defaultdict(list)
    for product in with_inflows(products, inflows):
        replays = product.replays()
        for subject, replay in replays.items():
            if replay.is_case(QUARTER).any():
                replayed[subject.kind].append(replay.cases(QUARTER)["open"])
        for backlog in (product.whole, *product.lines):
            if not obstacles.to_forecasting(product, backlog):
                outlooks[backlog.subject] = _outlook(replays[backlog.subject])
    records = {kind: record_of(cases) for kind, cases in replayed.items()}
    return [
        subject.key
        | outlook
        | {"track_record": backlog_record_words(records.get(subject.kind), subject.kind)}
        for subject, outlook in outlooks.items()
    ]


def _outlook(replay: Replay) -> Row:
    """`forecasts` are the columns of `backlog_forecasts`, and `weekly_open` ends at the origin."""
    turnover = replay.turnover
    weeks = np.arange(turnover.first, turnover.end + 1)[-_WEEKS_SHOWN:]
    return {
        "open_at_origin": int(replay.open_now[-1]),
        "weekly_open": turnover.open_at(weeks).tolist(),
        "weeks_to_clear": weeks_to_clear(replay),
        "forecasts": [
            {"horizon_weeks": horizon, "measure": measure}
            | {name: values[-1] for name, values in vars(interval).items()}
            for horizon in HORIZONS
            for measure, interval in replay.forecasts(horizon).items()
        ],
    }
