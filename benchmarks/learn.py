"""Learns the forecaster's experience anew from a folder of exports, and writes the file that ships.

python -m benchmarks.learn [--data FOLDER] [--cache FOLDER] [--out FILE]
"""

import argparse
from pathlib import Path
from typing import get_args

from benchmarks.forecasters import load_trackers
from benchmarks.trackers import add_options
from faultcast.models.forecast import experience
from faultcast.models.forecast.history import Quantity
from faultcast.models.forecast.training import learn_experience

SHIPPED = Path(experience.__file__).with_name(experience.FILE_NAME)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_options(parser)
    parser.add_argument("--out", type=Path, default=SHIPPED, help="the file to write")
    options = parser.parse_args()
    trackers = load_trackers(options.data, options.cache)
    examples = [example for tracker in trackers for example in tracker.examples]
    learnt = learn_experience(examples, get_args(Quantity))
    options.out.write_text(learnt.to_toml(), encoding="utf-8")
    print(f"Wrote version {learnt.version} to {options.out}, from {', '.join(learnt.trackers)}.")


if __name__ == "__main__":
    main()
