import pytest

from faultcast.flows.api import prefect_api


@pytest.fixture(scope="package", autouse=True)
def _one_prefect_server():
    with prefect_api():
        yield
