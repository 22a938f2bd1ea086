"""The growth engine beside pysrat and surpyval: the same series and models, in one process.

    python -m benchmarks.engine [--data FOLDER] [--python PATH]

Each peer runs with its defaults on the models that it shares with Faultcast. Faultcast is timed on
all series in one call, as the pipeline uses it, and with a call for each fit, as a peer is used.
Times are processor seconds, the best of up to three. Surpyval's inflection S is a wider family than
ours: its ψ may be negative. Where the `bench` extra is not installed, the peers go into an
environment of their own, and the comparison runs there.
"""

import argparse
import json
import os
import subprocess
import sys
import time
import venv
import warnings
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from typing import TypeVar

import numpy as np

from faultcast.models.arrays import Floats
from faultcast.models.growth.engine import fit_growth
from faultcast.models.growth.series import Series

ROOT = Path(__file__).resolve().parents[1]
DACS = ROOT.parent / "shared" / "data" / "counts" / "dacs"
PEERS = ("pysrat==0.2.7", "surpyval==0.30")
PEERS_HOME = Path(sys.prefix) / "peers"
EQUAL = 0.001  # of log-likelihood

Result = TypeVar("Result")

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
SURPYVAL = {
    "exponential": "GoelOkumoto",
    "delayed_s": "YamadaDelayedS",
    "log_poisson": "MusaOkumoto",
    "inflection_s": "InflectionS",
}


@dataclass(frozen=True)
class Comparison:
    """`better`, `equal` and `worse` count Faultcast's likelihoods against the peer's."""

    data: str
    peer: str
    fits: int
    peer_seconds: float
    batch_seconds: float
    single_seconds: float
    median_single_speedup: float
    better: int
    equal: int
    worse: int
    refused_by_peer: int

    def __str__(self) -> str:
        return (
            f"{self.data}, {self.fits} fits: {self.peer} {self.peer_seconds:.2f} s; Faultcast "
            f"{self.batch_seconds:.3f} s in a batch ({self.peer_seconds / self.batch_seconds:.0f}x)"
            f", {self.single_seconds:.3f} s one by one "
            f"({self.peer_seconds / self.single_seconds:.0f}x, the median fit "
            f"{self.median_single_speedup:.0f}x); likelihood better {self.better}, "
            f"equal {self.equal}, worse {self.worse}, refused by the peer {self.refused_by_peer}"
        )


def measure(data: Path = DACS, python: Path | None = None) -> list[Comparison]:
    """On the `width,count` files in `data`, or on simulated series if there are none."""
    if python is None and find_spec("pysrat") and find_spec("surpyval"):
        label, series = read_series(data)
        return [
            compare(label, series, "pysrat", PYSRAT, fit_pysrat),
            compare(label, series, "surpyval", SURPYVAL, fit_surpyval),
        ]
    program = (python or install_peers()).absolute()
    done = subprocess.run(
        [program, "-m", "benchmarks.engine", "--json", "--data", data.resolve()],
        cwd=ROOT,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        stdout=subprocess.PIPE,
        check=True,
    )
    return [Comparison(**row) for row in json.loads(done.stdout)]


def install_peers() -> Path:
    if not (PEERS_HOME / "bin" / "python").exists():
        venv.create(PEERS_HOME, with_pip=True)
    subprocess.run([PEERS_HOME / "bin" / "pip", "install", "--quiet", *PEERS], check=True)
    return PEERS_HOME / "bin" / "python"


def read_series(folder: Path) -> tuple[str, list[Series]]:
    tables = [np.loadtxt(path, delimiter=",", skiprows=1) for path in sorted(folder.glob("*.csv"))]
    if tables:
        return folder.name, [Series(table[:, 0].cumsum(), table[:, 1]) for table in tables]
    rng, series = np.random.default_rng(0), []
    for _ in range(17):
        age = np.linspace(0, rng.uniform(0.7, 2), rng.integers(30, 400))
        curve = rng.uniform(50, 500) * -np.expm1(-(age ** rng.uniform(0.8, 2)))
        series.append(Series.weekly(rng.poisson(np.diff(curve))))
    return "simulated", series


def compare(
    label: str,
    series: Sequence[Series],
    peer: str,
    models: dict[str, str],
    fit: Callable[[Series, str], float],
) -> Comparison:
    def fresh(each: Series) -> Series:
        """A series caches what it derives, and that must be timed too."""
        return Series(each.times, each.counts)

    def fit_alone(each: Series, model: str) -> float:
        return fit_growth([fresh(each)], [model])[model].log_likelihood[0]

    def fit_together() -> list[Floats]:
        return [f.log_likelihood for f in fit_growth(list(map(fresh, series)), models).values()]

    cases = [(each, model) for model in models for each in series]
    with warnings.catch_warnings(action="ignore"):
        fit(series[0], models["exponential"])  # imports the peer
        theirs, peer_seconds = np.transpose([timed(fit, s, models[m]) for s, m in cases])
    single = np.array([timed(fit_alone, *case)[1] for case in cases])
    likelihoods, batch = timed(fit_together)
    ours = np.concatenate(likelihoods)
    answered = np.isfinite(theirs)
    lead = np.nan_to_num(ours[answered] - theirs[answered], nan=-np.inf)
    counts = (lead > EQUAL, np.abs(lead) <= EQUAL, lead < -EQUAL, ~answered)
    seconds = (peer_seconds.sum(), batch, single.sum(), np.median(peer_seconds / single))
    return Comparison(
        label,
        f"{peer} {version(peer)}",
        len(cases),
        *map(float, seconds),
        *(int(each.sum()) for each in counts),
    )


def timed(work: Callable[..., Result], *arguments: object) -> tuple[Result, float]:
    seconds: list[float] = []
    while len(seconds) < 3 and sum(seconds) < 0.2:
        start = time.process_time()
        result = work(*arguments)
        seconds.append(time.process_time() - start)
    return result, min(seconds)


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
    parser.add_argument("--data", type=Path, default=DACS, help="a folder of width,count files")
    parser.add_argument("--python", type=Path, help="an interpreter that has both peers")
    parser.add_argument("--json", action="store_true")
    options = parser.parse_args()
    rows = measure(options.data, options.python)
    print(json.dumps(list(map(asdict, rows))) if options.json else "\n".join(map(str, rows)))


if __name__ == "__main__":
    main()
