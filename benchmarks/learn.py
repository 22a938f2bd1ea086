"""Learns the forecaster's experience anew from a folder of exports, and writes the file that ships.

python -m benchmarks.learn [--data FOLDER] [--cache FOLDER] [--out FILE] [--check]

With --check it writes nothing, and fails if the file is not what it learns.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import get_args

import numpy as np

from benchmarks import probe
from benchmarks.forecasters import load_trackers
from benchmarks.trackers import add_options
from faultcast.models.forecast import experience
from faultcast.models.forecast.experience import Experience
from faultcast.models.forecast.history import Quantity
from faultcast.models.forecast.training import Example, TrainingCases, learn_experience

SHIPPED = Path(experience.__file__).with_name(experience.FILE_NAME)

_ROUNDING = 0.0015  # the file has three decimals


def differences(stored: Experience, learnt: Experience, examples: list[Example]) -> Iterator[str]:
    """How two experiences differ, beyond what the search for the weights does between machines."""
    if stored.trackers != learnt.trackers:
        yield f"It was learnt from other trackers: {', '.join(stored.trackers)}."
    for series, new in learnt.networks.items():
        old = stored.networks.get(series)
        if old is None or old.features != new.features:
            yield f"{series}: its features are not the code's."
            continue
        moved = np.maximum(abs(old.means - new.means), abs(old.spreads - new.spreads)) > _ROUNDING
        if moved.any():
            yield f"{series}: the cases differ in {', '.join(np.array(new.features)[moved])}."
        cases = TrainingCases.of(examples, series)
        theirs, ours = probe.fit_of(old, cases), probe.fit_of(new, cases)
        yield from probe.differences({series: theirs}, {series: ours}, probe.FIT_TOLERANCE)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_options(parser)
    parser.add_argument("--out", type=Path, default=SHIPPED, help="the file to write, or to check")
    parser.add_argument("--check", action="store_true", help="compare, and write nothing")
    options = parser.parse_args()
    if options.check and not options.out.is_file():
        parser.error(f"there is no file {options.out} to check")
    trackers = load_trackers(options.data, options.cache)
    examples = [example for tracker in trackers for example in tracker.examples]
    learnt = learn_experience(examples, get_args(Quantity))
    if lacking := set(get_args(Quantity)).difference(learnt.networks):
        raise SystemExit(
            f"No tracker has {min(lacking)} to learn from. Add an export that has them."
        )
    probed = next((each for each in trackers if each.name == probe.TRACKER), trackers[0])
    if not options.check:
        options.out.write_text(learnt.to_toml() + probe.to_toml(probed, learnt), encoding="utf-8")
        print(f"Wrote version {learnt.version} to {options.out}, from", *learnt.trackers)
        return
    text = options.out.read_text(encoding="utf-8")
    stored = Experience.from_toml(text)
    if found := [*differences(stored, learnt, examples), *probe.changes(text, probed)]:
        raise SystemExit("\n".join([f"{options.out} is not what the code learns.", *found]))
    how = "to the last digit" if stored.version == learnt.version else "within the tolerances"
    print(f"{options.out} is what the code learns, {how}.")


if __name__ == "__main__":
    main()
