import pytest

from harness.rpc import Api, write_config


@pytest.fixture
def api(server):
    return Api(server)


@pytest.fixture
def configured(start_server, tmp_path):
    """configured(toml, *flags) gives the Api of a new server."""
    return lambda text, *flags, **options: Api(
        start_server(*write_config(tmp_path, text), *flags, **options)
    )
