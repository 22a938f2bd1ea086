"""`faultcast fit`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from cyclopts import Parameter

import faultcast
from faultcast.cli.options import DEFAULTS, Common
from faultcast.cli.output import Format, print_rows
from faultcast.errors import FaultcastError

if TYPE_CHECKING:
    import pandas as pd

    from faultcast.api.analysis import GrowthAnalysis

_Repeated = Parameter(negative=())
_NOT_IN_TABLE = ["is_selected", "dispersion", "params", "intervals", "reason"]


def command(
    file: Path,
    /,
    *,
    format: Format = "table",
    show: Literal["models", "measures", "prediction-errors", "trend"] = "models",
    model: Annotated[list[str] | None, _Repeated] = None,
    select_by: Literal["aic", "mse"] | None = None,
    at: Annotated[list[float] | None, _Repeated] = None,
    end: float | None = None,
    column: Annotated[list[str] | None, _Repeated] = None,
    day_first: Annotated[bool | None, Parameter(negative="--month-first")] = None,
    decimal: Literal["point", "comma"] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    common: Common = DEFAULTS,
) -> None:
    """Fit the growth models to a file of counts or of failure times.

    Parameters
    ----------
    file
        CSV, xlsx, JSON or Parquet, with a row for each period or for each failure.
    format
        How to print the rows. CSV and JSON also hold every model's parameters and intervals.
    show
        The models compared, the best one's measures or predicted relative errors, or the
        Laplace trend test.
    model
        A model to fit, in place of all; may be repeated.
    select_by
        What makes a model the best; by default AIC, or as configured.
    at
        With `--show measures`: a time, also a future one, in place of the data's; may be repeated.
    end
        When observation ended, if that was after the last failure time.
    column
        ROLE=HEADER, for a header that is not recognised; may be repeated.
    day_first
        Whether 03/04/2024 is the third of April.
    decimal
        The decimal mark, where the file leaves it open.
    encoding
        The file's encoding, if it is not detected.
    sheet
        The sheet of a workbook.
    """
    from faultcast.connectors.files.counts.series import FailureTimes, read_counts

    if at and show != "measures":
        raise FaultcastError("--at names the times of the measures. Add --show measures.")
    by = select_by or common.load().growth.select_by
    data = read_counts(
        file,
        columns=column or (),
        day_first=day_first,
        decimal=decimal,
        encoding=encoding,
        sheet=sheet,
    )
    if isinstance(data, FailureTimes):
        analysis = faultcast.fit_failure_times(data.times, end=end, models=model, select_by=by)
    elif end is not None:
        raise FaultcastError("--end is for failure times. To counts, add rows of zero instead.")
    else:
        analysis = faultcast.fit_counts(data.counts, widths=data.widths, models=model, select_by=by)

    if show == "measures":
        _print(analysis.measures(at), format)
    elif show == "prediction-errors":
        _print(analysis.prediction_errors(), format)
    elif show == "trend":
        _print(analysis.laplace_trend(), format)
    elif format == "table":
        _print(analysis.summary.drop(columns=_NOT_IN_TABLE), format)
        print("", *_best_fit(analysis, by), *_reasons(analysis), sep="\n")
    else:
        _print(analysis.summary, format)


def _print(frame: "pd.DataFrame", format: Format) -> None:
    cells = frame.astype(object).where(frame.notna(), None)
    print_rows(list(frame.columns), cells.to_numpy().tolist(), format)


def _best_fit(analysis: "GrowthAnalysis", by: str) -> list[str]:
    if (best := analysis.best) is None:
        return []
    lines = [f"Best by {by.upper()}: {best.model}"]
    for name, value in best.parameters.items():
        lower, upper = ("no limit" if end is None else f"{end:.4g}" for end in best.intervals[name])
        estimate = "no finite value" if value is None else f"{value:.6g}"
        lines.append(f"  {name}: {estimate} (90 % interval: {lower} to {upper})")
    return lines


def _reasons(analysis: "GrowthAnalysis") -> list[str]:
    models: dict[str, list[str]] = {}
    for fit in analysis.fits.values():
        if fit.reason:
            models.setdefault(fit.reason, []).append(fit.model)
    return [f"{', '.join(names)}: {reason}" for reason, names in models.items()]
