"""Small exports written as the tests need them, and the ways to read them back."""

import csv
import io

from faultcast.connectors.files.bugs.export import read_export
from faultcast.connectors.files.bugs.options import ExportOptions


def as_csv(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **{"lineterminator": "\n"} | dialect).writerows(rows)
    return text.getvalue()


def saved(folder, content, name="export.csv"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def bugs_in(path, **options):
    return read_export(path, ExportOptions(**options), "default").to_pylist()


def column_of(path, name, **options):
    return [bug[name] for bug in bugs_in(path, **options)]
