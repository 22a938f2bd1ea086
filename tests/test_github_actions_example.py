"""The example workflow cannot be run here, but its commands can, against a local repository."""

import os
import random
import shlex
import subprocess
from pathlib import Path

import pytest
import yaml

from faultcast.cli.app import build_app
from faultcast.config import Config

TEXT = (Path(__file__).parents[1] / "deployments" / "github-actions.yml").read_text()
WORKFLOW = yaml.safe_load(TEXT)
STEPS = [step for job in WORKFLOW["jobs"].values() for step in job["steps"]]


def git(folder, *words):
    done = subprocess.run(["git", *words], cwd=folder, check=True, capture_output=True, text=True)
    return done.stdout


def step_passes(name, folder, **variables):
    """Runs the script of the step whose name starts so, as a runner would."""
    [script] = [step["run"] for step in STEPS if step.get("name", "").startswith(name)]
    runner = {"RUNNER_TEMP": str(folder / ".git"), "GITHUB_OUTPUT": str(folder / ".git/output")}
    environment = {"PATH": os.environ["PATH"]} | WORKFLOW["env"] | runner | variables
    command = ["bash", "-eo", "pipefail", "-c", script]
    return subprocess.run(command, cwd=folder, env=environment, check=False).returncode == 0


def night(origin, name):
    """A fresh checkout with the warehouse restored, and the commit that this came from."""
    git(origin.parent, "clone", origin.name, name)
    folder = origin.parent / name
    assert step_passes("Restore", folder)
    output = folder / ".git/output"
    return folder, output.read_text().strip().removeprefix("commit=") if output.exists() else ""


def is_kept(folder, restored, content):
    (folder / "warehouse").mkdir(exist_ok=True)
    (folder / "warehouse/CURRENT").write_bytes(content)
    assert step_passes("Pack", folder)
    return step_passes("Keep the warehouse", folder, RESTORED=restored)


@pytest.fixture
def origin(tmp_path):
    git(tmp_path, "init", "--bare", "origin")
    return tmp_path / "origin"


def test_its_commands_are_ones_that_faultcast_takes():
    lines = [line.strip() for step in STEPS for line in step.get("run", "").splitlines()]
    commands = [shlex.split(line)[1:] for line in lines if line.startswith("faultcast ")]
    assert {words[0] for words in commands} == {"init", "run"}
    for words in commands:
        build_app().parse_args(words, exit_on_error=False)


def test_the_warehouse_lasts_from_night_to_night_without_a_cache_or_a_branch(origin):
    assert Config().warehouse == Path("warehouse")
    record = random.Random(0).randbytes(1000)
    first, restored = night(origin, "first")
    (first / "faultcast-own-issues.toml").write_text("# settings")
    assert is_kept(first, restored, record)
    second, restored = night(origin, "second")
    assert (second / "warehouse/CURRENT").read_bytes() == record
    assert is_kept(second, restored, b"more")
    third, _ = night(origin, "third")
    assert (third / "warehouse/CURRENT").read_bytes() == b"more"
    assert (third / "faultcast-own-issues.toml").read_text() == "# settings"
    assert git(origin, "for-each-ref", "--format=%(refname)") == "refs/faultcast/warehouse\n"


def test_a_run_that_did_not_begin_with_the_record_cannot_replace_it(origin):
    first, second = night(origin, "first"), night(origin, "second")
    assert is_kept(*first, b"the record")
    assert not is_kept(*second, b"a new start")
    third, _ = night(origin, "third")
    assert (third / "warehouse/CURRENT").read_bytes() == b"the record"
    origin.rename(origin.with_name("out of reach"))
    assert not step_passes("Restore", third)


@pytest.mark.parametrize(
    ("has_settings", "is_private", "is_allowed", "runs"),
    [
        (False, "false", "", True),
        (True, "true", "", True),
        (True, "false", "true", True),
        (True, "false", "", False),
        (True, "", "", False),
    ],
)
def test_a_public_repository_follows_other_trackers_only_if_told_to(
    tmp_path, has_settings, is_private, is_allowed, runs
):
    if has_settings:
        (tmp_path / "faultcast.toml").touch()
    variables = {"IS_PRIVATE": is_private, "FAULTCAST_PUBLIC": is_allowed}
    assert step_passes("Keep a private tracker", tmp_path, **variables) == runs


def test_pages_are_left_alone_unless_asked_for_and_only_one_job_may_write():
    jobs = WORKFLOW["jobs"]
    [upload] = [step for step in STEPS if "upload-pages-artifact" in step.get("uses", "")]
    assert upload["with"]["path"] == str(Config().report)
    for condition in (upload["if"], jobs["publish"]["if"]):
        assert "&& vars.FAULTCAST_PAGES == 'true' &&" in condition
    assert set(WORKFLOW["permissions"].values()) == {"read"}
    assert "permissions" not in jobs["run"]
    assert "60 days" in TEXT
