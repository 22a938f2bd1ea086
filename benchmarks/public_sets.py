"""What is known of the public data that the docs' figures come from: docs/methods/benchmarks.md.

Each fact applies to a tracker of that name, where there is one. None of them has to be there.
"""

from pathlib import Path

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"

# Trackers that share their people and habits. Any other is a family of its own.
_FAMILIES = {
    **dict.fromkeys(("hadoop-2020", "hdfs", "mapreduce", "yarn"), "hadoop"),
    "jqueryui": "jquery",
}
# Where a tracker's file of dates is that of only one of its products.
DATED_PRODUCTS = {"fluid": "FLUID"}
KEPT_FOR_CHECKS = ("github-go", "github-xmrig")
# The last holds only the bugs that have logged hours.
NEVER_LEARNT = (*KEPT_FOR_CHECKS, "logged-hours")

WHERE_TO_GET_TRACKERS = """\
The docs' figures come from trackers that others have published on GitHub:
  SPEAR-SE/LogInBugReportsEmpirical_Data, av9ash/gitbugs, tidev/jira-archive,
  fluid-project/issues.fluidproject.org, jquery/bugs.jquery.com, jquery/bugs.jqueryui.com,
  xamarin/bugzilla-archives, cyrusimap/BugzillaImport, indico/legacy-docs, racket/gnats-bugs,
  bradfitz/go-issue-mirror, PyXMR2025/monero-community-archive and seanpor/Firefox-2013.
docs/methods/benchmarks.md says what each holds, and under which licence."""

WHERE_TO_GET_COUNTS = """\
The docs' figures come from 17 series that John Musa and Yoshihiro Tohma collected. The R package
SwReliab/Rsrat on GitHub has them. See docs/methods/benchmarks.md."""


def family_of(tracker: str) -> str:
    return _FAMILIES.get(tracker, tracker)
