import pytest

from faultcast.config.load import load_config
from faultcast.errors import FaultcastError

SOURCE = '[sources.w]\nkind = "bugzilla"\nurl = "https://bugzilla.example.org"\nproducts = ["W"]\n'


def written(tmp_path, text):
    path = tmp_path / "faultcast.toml"
    path.write_text(text, encoding="utf-8")
    return path


def test_paths_are_relative_to_the_file(tmp_path):
    config = load_config(written(tmp_path, '\ufeffwarehouse = "data/store"\n' + SOURCE))
    assert config.warehouse == tmp_path / "data" / "store"
    assert config.report == tmp_path / "data" / "report"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SOURCE.replace("products", "prodcts"), r"`sources.w.prodcts` \(did you mean `products`"),
        ('warehose = "x"', r"unknown key `warehose` \(did you mean `warehouse`"),
        (SOURCE + 'warehouse = "x"', "`sources.w.warehouse` does not belong.* at the top"),
        ("severe = []", r"`severe` does not belong in that table, but in \[faults\]"),
        ("since = 2020-01-01", r"but in the \[sources.NAME\]"),
        (SOURCE.replace("bugzilla", "trac", 1), 'kind = "bugzilla"'),
        (SOURCE + "releases = { 2.4 = 2024-01-01 }", "in quotes"),
        (SOURCE + "release_patterns = { '(' = 'x' }", "not a regular expression"),
        (SOURCE + r"release_patterns = { 'a' = '\1' }", "does not fit"),
        ("[effort]\nreporter_weight = nan", "`effort.reporter_weight`"),
        ("warehouse = ", "not valid TOML"),
    ],
)
def test_a_mistake_is_named(tmp_path, text, message):
    with pytest.raises(FaultcastError, match=message):
        load_config(written(tmp_path, text))


@pytest.mark.parametrize("key", ["api_key", "api_key_env"])
def test_a_secret_put_in_the_file_is_not_repeated(tmp_path, key):
    with pytest.raises(FaultcastError, match="api_key_env") as error:
        load_config(written(tmp_path, f'{SOURCE}{key} = "s3cr3t-value"'))
    assert "s3cr3t" not in str(error.value)


def test_a_named_file_must_exist(tmp_path):
    with pytest.raises(FaultcastError, match="faultcast init"):
        load_config(tmp_path / "absent.toml")
