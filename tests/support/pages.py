"""Reads the report's pages without a browser."""

import json
from dataclasses import dataclass, field
from functools import lru_cache
from html.parser import HTMLParser


@dataclass
class Figure:
    title: str = ""
    sql: str = ""
    chart: dict | None = None

    def trace(self, name):
        return next(trace for trace in self.chart["data"] if trace["name"] == name)


@dataclass
class Page:
    text: str = ""
    tags: set = field(default_factory=set)
    links: list = field(default_factory=list)
    figures: list = field(default_factory=list)
    rows: list = field(default_factory=list)

    def figure(self, title):
        return next(figure for figure in self.figures if figure.title.startswith(title))

    def row(self, start):
        """The cells of the first table row whose first cell begins so."""
        return next(cells for cells in self.rows if cells[0].startswith(start))

    def between(self, heading, next_heading):
        return self.text.rpartition(heading)[2].partition(next_heading)[0]


class _Parser(HTMLParser):
    def __init__(self):
        super().__init__()
        self.page = Page()
        self._open = None
        self._in_cell = False
        self._figure = Figure()

    def handle_starttag(self, tag, attrs):
        self._open = tag
        self.page.tags.add(tag)
        self.page.links += [value for name, value in attrs if name in ("href", "src")]
        if tag == "tr":
            self.page.rows.append([])
        if tag in ("th", "td"):
            self.page.rows[-1].append("")
            self._in_cell = True
        if tag == "figure":
            self.page.figures.append(figure := Figure())
            self._figure = figure

    def handle_endtag(self, tag):
        self._open = None
        if tag in ("th", "td"):
            self.page.rows[-1][-1] = " ".join(self.page.rows[-1][-1].split())
            self._in_cell = False
        if tag == "figure":
            self._figure = Figure()

    def handle_data(self, data):
        if self._open == "script":
            self._figure.chart = json.loads(data)
        elif self._open == "pre":
            self._figure.sql += data
        else:
            self.page.text += data
            if self._in_cell:
                self.page.rows[-1][-1] += data
            if self._open == "h3":
                self._figure.title += data


def read_page(path):
    return _parsed(path.read_text(encoding="utf-8"))


@lru_cache(maxsize=64)
def _parsed(html):
    parser = _Parser()
    parser.feed(html)
    parser.page.text = " ".join(parser.page.text.split())
    return parser.page
