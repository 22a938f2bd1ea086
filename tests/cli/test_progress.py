import logging
import sys

from faultcast import progress
from faultcast.cli.progress import progress_shown


def work(title):
    with progress_shown(), progress.counting(title, total=2000) as count:
        count.advance(1200)
        with progress.waiting("the tracker asks for a pause", 600), progress.waiting("brief", 0.5):
            logging.getLogger("faultcast.test").warning("Odd")
        count.advance(800)


def test_a_log_gets_plain_lines(capsys, monkeypatch):
    monkeypatch.setattr(progress, "SECONDS_BETWEEN_LINES", 0)
    work("Pulling")
    assert capsys.readouterr().err.splitlines() == [
        "Pulling: 1,200 of 2,000",
        "Waiting 10 min: the tracker asks for a pause",
        "Warning: Odd",
        "Pulling: 2,000 of 2,000",
        "Pulling: 2,000, done",
    ]


def test_a_terminal_gets_bars_on_which_a_name_stays_text(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "120")
    work("[/bold]\x1b]0;title")
    out, err = capsys.readouterr()
    assert out == ""
    assert "━" in err and "1,200 of 2,000" in err and "Waiting 10 min" in err
    assert "[/bold]\\x1b]0;title: 2,000, done" in err and "\x1b]0;" not in err
    assert err.rfind("\x1b[?25h") > err.rfind("\x1b[?25l")  # the cursor is back
