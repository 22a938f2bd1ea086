"""The growth engine beside pysrat and surpyval: the same series and models, in one process.

    python -m benchmarks.engine [--data FOLDER] [--python PATH]

Each peer runs with its defaults on the models that it shares with Faultcast, and both give the
parameters and the likelihood. Only the fits where both reach the same likelihood are like for like;
those where either stops short are given apart. Faultcast is timed with a call for each fit, as a
peer is used, and with one call for all series, as the pipeline uses it. Times are processor
seconds, the best of up to five, taken in turns. Surpyval's inflection S is a wider family than
ours: its ψ may be negative.

Where the `bench` extra is not installed, the peers go into an environment of their own, and the
comparison runs there.
"""

import argparse
import os
import statistics
import subprocess
import sys
import time
import venv
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from benchmarks.public_sets import DATA, WHERE_TO_GET_COUNTS
from faultcast.models.arrays import Floats
from faultcast.models.growth.engine import fit_growth
from faultcast.models.growth.series import Series

ROOT = Path(__file__).resolve().parents[1]
DACS = DATA / "counts" / "dacs"
PEERS = ("pysrat==0.2.7", "surpyval==0.30")
PEERS_HOME = Path(sys.prefix) / "peers"
EQUAL = 0.001  # of log-likelihood

BOTH_REACH = "both reach the same likelihood"

PYSRAT = {
    "exponential": "ExponentialNHPP",
    "gamma": "GammaNHPP",
    "pareto": "Pareto2NHPP",
    "log_normal": "LogNormalNHPP",
    "log_logistic": "LogLogisticNHPP",
    "frechet": "LogExtremeValueMaxNHPP",
    "weibull": "LogExtremeValueMinNHPP",
    "truncated_normal": "TruncatedNormalNHPP",
    "inflection_s": "TruncatedLogisticNHPP",
    "truncated_gumbel_max": "TruncatedExtremeValueMaxNHPP",
    "truncated_gumbel_min": "TruncatedExtremeValueMinNHPP",
}
QUICK_IN_PYSRAT = ("exponential", "gamma", "log_normal", "truncated_normal")
SURPYVAL = {
    "exponential": "GoelOkumoto",
    "delayed_s": "YamadaDelayedS",
    "log_poisson": "MusaOkumoto",
    "inflection_s": "InflectionS",
}


@dataclass(frozen=True)
class Race:
    """One model on one series. `lead` is Faultcast's log-likelihood less the peer's."""

    series: Series
    model: str
    lead: float
    peer_seconds: float
    our_seconds: float

    @property
    def outcome(self) -> str:
        if np.isnan(self.lead):
            return "the peer gives no answer"
        if self.lead > EQUAL:
            return "the peer stops short"
        return "Faultcast stops short" if self.lead < -EQUAL else BOTH_REACH


def install_peers() -> Path:
    if not (PEERS_HOME / "bin" / "python").exists():
        venv.create(PEERS_HOME, with_pip=True)
    subprocess.run([PEERS_HOME / "bin" / "pip", "install", "--quiet", *PEERS], check=True)
    return PEERS_HOME / "bin" / "python"


def read_series(folder: Path) -> list[Series]:
    """The `width,count` files in the folder."""
    series = []
    for path in sorted(folder.glob("*.csv")):
        try:
            widths, counts = np.loadtxt(path, delimiter=",", skiprows=1, ndmin=2).T
        except ValueError:
            sys.exit(f"{path} must have a header, and then two numbers a row: width,count.")
        series.append(Series(widths.cumsum(), counts))
    return series


def lack_of_counts(folder: Path) -> str:
    return (
        f"This needs series of fault counts, and there is none in {folder}.\n"
        "Name a folder with --data. It holds a CSV file for each, with the columns width,count.\n"
        f"{WHERE_TO_GET_COUNTS}"
    )


def simulated_series() -> list[Series]:
    rng, series = np.random.default_rng(0), []
    for _ in range(17):
        age = np.linspace(0, rng.uniform(0.7, 2), rng.integers(30, 400))
        curve = rng.uniform(50, 500) * -np.expm1(-(age ** rng.uniform(0.8, 2)))
        series.append(Series.weekly(rng.poisson(np.diff(curve))))
    return series


def race(series: Series, model: str, fit_peer: Callable[[], float]) -> Race:
    peer_seconds, our_seconds = [], []
    while len(peer_seconds) < 5 and sum(peer_seconds) < 0.3:
        start = time.process_time()
        theirs = fit_peer()
        middle = time.process_time()
        [ours] = fit_faultcast([series], model)
        our_seconds.append(time.process_time() - middle)
        peer_seconds.append(middle - start)
    lead = np.nan_to_num(ours, nan=-np.inf) - theirs
    return Race(series, model, lead, min(peer_seconds), min(our_seconds))


def compare(
    series: Sequence[Series], peer: str, models: dict[str, str], fit: Callable[[Series, str], float]
) -> None:
    with warnings.catch_warnings(action="ignore"):
        fit(series[0], models["exponential"])  # imports the peer
        races = [
            race(each, ours, partial(fit, each, theirs))
            for ours, theirs in models.items()
            for each in series
        ]
    print(f"{peer} {version(peer)}, {len(races)} fits")
    for outcome in sorted({each.outcome for each in races}, key=str.lower):
        alike = [each for each in races if each.outcome == outcome]
        print(f"  {outcome}: {summary(alike)}")
        if outcome == BOTH_REACH:
            for model in dict.fromkeys(each.model for each in alike):
                print(f"    {model}: {summary([each for each in alike if each.model == model])}")
            quick = [each for each in alike if each.model in QUICK_IN_PYSRAT]
            others = [each for each in alike if each.model not in QUICK_IN_PYSRAT]
            if peer == "pysrat" and quick and others:
                print(f"    its quick models: {summary(quick)}\n    its others: {summary(others)}")


def summary(races: Sequence[Race]) -> str:
    speeds = [each.peer_seconds / each.our_seconds for each in races]
    peer_seconds = sum(each.peer_seconds for each in races)
    together = min(seconds_together(races) for _ in range(5))
    return (
        f"{len(races)} fits, the peer {peer_seconds * 1e3:.1f} ms; a call a fit "
        f"{sum(each.our_seconds for each in races) * 1e3:.1f} ms (median {np.median(speeds):.1f}x, "
        f"geometric mean {statistics.geometric_mean(speeds):.1f}x, least {min(speeds):.1f}x); "
        f"a call a model {together * 1e3:.1f} ms ({peer_seconds / together:.1f}x)"
    )


def seconds_together(races: Sequence[Race]) -> float:
    start = time.process_time()
    for model in {each.model for each in races}:
        fit_faultcast([each.series for each in races if each.model == model], model)
    return time.process_time() - start


def fit_faultcast(series: Sequence[Series], model: str) -> Floats:
    # A series caches what it derives, and that must be timed too.
    fits = fit_growth([Series(each.times, each.counts) for each in series], [model])[model]
    fits.curves.parameters()
    return fits.log_likelihood


def fit_pysrat(series: Series, model: str) -> float:
    from pysrat.data.nhpp import NHPPData
    from pysrat.nhpp import models

    data = NHPPData.from_intervals(intervals=series.times - series.starts, counts=series.counts)
    return getattr(models, model)().fit(data).llf_


def fit_surpyval(series: Series, model: str) -> float:
    from surpyval import recurrent

    spans = np.column_stack([series.starts, series.times])
    try:
        fitted = getattr(recurrent, model).fit(spans, c=[2] * len(spans), n=series.counts)
    except ValueError:  # its answer to a series that shows no growth
        return np.nan
    return fitted.log_likelihood


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--data", type=Path, help="a folder of width,count files")
    parser.add_argument("--python", type=Path, help="an interpreter that has both peers")
    options = parser.parse_args()
    folder = options.data or DACS
    series = read_series(folder)
    if options.data and not series:
        sys.exit(lack_of_counts(folder))
    if options.python or not (find_spec("pysrat") and find_spec("surpyval")):
        program = (options.python or install_peers()).absolute()
        command = [program, "-m", "benchmarks.engine"]
        command += ["--data", folder.resolve()] if series else []
        subprocess.run(
            command, cwd=ROOT, env=os.environ | {"OPENBLAS_NUM_THREADS": "1"}, check=True
        )
        return
    label = folder.name if series else "simulated"
    if not series:
        print(f"{lack_of_counts(folder)}\nSimulated series stand in for them.")
        series = simulated_series()
    print(f"{len(series)} series: {label}")
    compare(series, "pysrat", PYSRAT, fit_pysrat)
    compare(series, "surpyval", SURPYVAL, fit_surpyval)


if __name__ == "__main__":
    main()
