"""The example workflow cannot be run here, but its commands and its paths can be checked."""

import shlex
from pathlib import Path

import yaml

from faultcast.cli.app import build_app
from faultcast.config import Config

WORKFLOW = Path(__file__).parents[1] / "deployments" / "github-actions.yml"
STEPS = yaml.safe_load(WORKFLOW.read_text())["jobs"]["run"]["steps"]


def inputs_of(action):
    [step] = [step for step in STEPS if step.get("uses", "").startswith(f"actions/{action}@")]
    return step["with"]


def test_its_commands_are_ones_that_faultcast_takes():
    lines = [line.strip() for step in STEPS for line in step.get("run", "").splitlines()]
    commands = [shlex.split(line)[1:] for line in lines if line.startswith("faultcast ")]
    assert {words[0] for words in commands} == {"init", "run"}
    for words in commands:
        build_app().parse_args(words, exit_on_error=False)


def test_it_keeps_the_default_warehouse_and_publishes_the_default_report():
    restored, saved = inputs_of("cache/restore"), inputs_of("cache/save")
    assert restored["path"] == saved["path"] == str(Config().warehouse)
    assert saved["key"].startswith(restored["restore-keys"])
    assert inputs_of("upload-pages-artifact")["path"] == str(Config().report)
