"""The dates of `faultcast run --releases` without an export: whose they are, and storing them."""

from pathlib import Path

from faultcast.config.sources import TrackerSource
from faultcast.errors import FaultcastError
from faultcast.pipelines.runner import Runner


class GivenDates:
    """Reads the dates at once, so that a mistake shows before a long pull."""

    def __init__(self, runner: Runner, path: Path, source: str | None) -> None:
        from faultcast.connectors.releases.dates import read_dates

        self._warehouse = runner.warehouse
        self._dates = read_dates(path)
        self._source = self._chosen_source(runner, source)
        settings = runner.config.sources.get(self._source)
        self.are_for_an_export = not isinstance(settings, TrackerSource)

    def store(self) -> None:
        """Gives them to each product that the source has by now."""
        from faultcast.tasks.load.landing import record_dates_of_file

        with self._warehouse.transaction() as tx:
            rows = tx.con.execute(
                "select distinct product from coverage where source = ? order by all",
                [self._source],
            ).fetchall()
            products = [product for (product,) in rows]
            record_dates_of_file(tx, self._source, products, self._dates)

    def _chosen_source(self, runner: Runner, named: str | None) -> str:
        with self._warehouse.read() as con:
            held = con.execute("select distinct source from coverage").fetchall()
        sources = {source for (source,) in held}
        for name, settings in runner.config.sources.items():
            if isinstance(settings, TrackerSource):
                sources.add(name)
        if not sources:
            raise FaultcastError(
                "There are no bugs for these release dates. Name an export, as in `faultcast run "
                "FILE --releases DATES`, or add a tracker with `faultcast init URL`."
            )
        if named in sources or (named is None and len(sources) == 1):
            return named or sources.pop()
        raise FaultcastError(
            f"Say whose release dates these are: give --source one of {', '.join(sorted(sources))}."
        )
