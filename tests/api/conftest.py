import pytest

from tests.deployments import KINDS, deploy


@pytest.fixture(scope="session", params=KINDS)
def service(request, tmp_path_factory):
    """A running service of each kind, shared: a test keeps to its own jobs and labels."""
    folder = tmp_path_factory.mktemp(request.param)
    with deploy(request.param, folder, api_keys="first-key,second-key") as deployment:
        yield deployment
