"""Our look for a server must agree with Prefect's own settings."""

from pathlib import Path

import pytest
from filelock import FileLock
from prefect.settings import Settings

from faultcast.pipelines import discovery

URL = "http://127.0.0.1:4200/api"
PROFILES = f'[profiles.team]\nPREFECT_API_URL = "{URL}"\n[profiles.alone]\n'


@pytest.fixture(autouse=True)
def _an_empty_home(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path))
    monkeypatch.setenv("PREFECT_PROFILES_PATH", str(tmp_path / "profiles.toml"))


@pytest.mark.parametrize(
    ("file", "text", "has_server"),
    [
        (".env", f"PREFECT_API_URL={URL}", True),
        (".env", f"# PREFECT_API_URL={URL}", False),
        ("prefect.toml", f'[api]\nurl = "{URL}"', True),
        ("pyproject.toml", f'[tool.prefect]\napi.url = "{URL}"', True),
        ("pyproject.toml", "[tool.ruff]", False),
        ("profiles.toml", f'active = "team"\n{PROFILES}', True),
        ("profiles.toml", f'active = "alone"\n{PROFILES}', False),
    ],
)
def test_a_server_is_found_where_prefect_finds_one(file, text, has_server):
    Path(file).write_text(text)
    assert discovery.has_server() == has_server == bool(Settings().api.url)


def test_a_broken_file_names_no_server():
    Path("pyproject.toml").write_bytes(b"\xff[tool")
    assert not discovery.has_server()


def test_the_address_of_a_serve_that_has_ended_does_not_count():
    Path(discovery.SERVE_ADDRESS).write_text(URL)
    with FileLock(discovery.SERVE_LOCK):
        assert discovery.served_url() == URL
    assert not discovery.has_server()
