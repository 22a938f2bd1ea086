import os
import subprocess
from datetime import date

import pytest

from faultcast.connectors.releases.dates import dates_of_product, read_release_dates
from faultcast.errors import FaultcastError
from tests.support.exports import saved


def dates_in(path, product="Widget"):
    return dates_of_product(read_release_dates(path), product)


def git(folder, *words, on="2020-01-01"):
    who = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
    environment = os.environ | {
        "GIT_COMMITTER_DATE": f"{on}T12:00Z",
        "GIT_CONFIG_GLOBAL": os.devnull,
    }
    subprocess.run(
        ["git", *who, *words], cwd=folder, env=environment, check=True, capture_output=True
    )


@pytest.mark.parametrize(
    "content",
    [
        "version,released_on\n1.10,2024-05-31\n2.0,\n",
        "Name;Release Date\n1.10;31.05.2024\n",
        '[{"name": "1.10", "released": true, "releaseDate": "2024-05-31"}]',
        '[{"name": "1.10", "released": true, "releaseDate": "2024-05-31"},'
        ' {"name": "2.0", "released": false, "releaseDate": "2024-06-30"}]',
        '[{"name": "Spring", "tag_name": "1.10", "published_at": "2024-05-31T10:00:00Z"}]',
    ],
)
def test_a_list_is_read_in_the_usual_layouts(tmp_path, content):
    assert dates_in(saved(tmp_path, content)) == {"1.10": date(2024, 5, 31)}


def test_a_products_own_rows_beat_those_for_every_product(tmp_path):
    rows = ",1.0,2024-01-01\nwidget,1.0,2024-02-01\nGadget,2.0,2024-03-01\n"
    path = saved(tmp_path, "product,version,released_on\n" + rows)
    assert dates_in(path) == {"1.0": date(2024, 2, 1)}
    assert dates_in(path, "Gadget") == {"1.0": date(2024, 1, 1), "2.0": date(2024, 3, 1)}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("version,colour\n1.0,red\n", "Name the columns `version` and `released_on`"),
        ("version,released_on\n1.0,2024-01-01\n1.1,soon\n", "row 3: 'soon'"),
        ("version,released_on\n1.0,\n", "no row has both"),
        ("version,released_on\n", "Cannot read"),
    ],
)
def test_a_bad_list_is_refused_with_its_remedy(tmp_path, content, message):
    with pytest.raises(FaultcastError, match=message):
        read_release_dates(saved(tmp_path, content))


def test_a_clone_gives_the_days_of_its_tags(tmp_path):
    git(tmp_path, "init")
    git(tmp_path, "commit", "--allow-empty", "-m", "First", on="2023-01-02")
    with pytest.raises(FaultcastError, match="git fetch --tags"):
        read_release_dates(tmp_path)
    git(tmp_path, "tag", "v1.2")
    git(tmp_path, "tag", "-a", "rel/release-2.3.0", "-m", "Shipped", on="2023-03-04")
    assert dates_in(tmp_path) == {"v1.2": date(2023, 1, 2), "rel/release-2.3.0": date(2023, 3, 4)}

    (tmp_path / "docs").mkdir()
    with pytest.raises(FaultcastError, match="top folder of a git clone"):
        read_release_dates(tmp_path / "docs")
