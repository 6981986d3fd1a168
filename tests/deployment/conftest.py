import os
from contextlib import closing
from pathlib import Path

import pytest

from tests.deployments import Deployment, environment
from tests.proxies import pgbouncer
from tests.servers import PrivateRedis, postgres_database

_PATH = [str(Path(__file__).parent / "patched"), os.environ.get("PYTHONPATH")]
PATCHED = {"PYTHONPATH": os.pathsep.join(filter(None, _PATH))}


@pytest.fixture(scope="session")
def cluster(tmp_path_factory):
    """All at once: PgBouncer, Redis over TLS, spawned processes, stray variables, a path prefix."""
    folder = tmp_path_factory.mktemp("cluster")
    with (
        postgres_database() as database_url,
        pgbouncer(database_url) as pooled_url,
        PrivateRedis(tls=folder) as redis,
    ):
        env = environment(
            database_url=f"{pooled_url}\n",
            redis_url=f"{redis.url}&ssl_cert_reqs=CERT_REQUIRED&socket_timeout=5",
            port="tcp://127.0.0.1:8000",
            root_path="/tools/parsegrade/",
            api_keys="the-key",
            workers=1,
            max_work=20,
            lease_seconds=600,  # so that no sweep makes up for a wake-up that went astray
        )
        env |= PATCHED | {"CELERY_BROKER_URL": "memory://"}
        with closing(Deployment(folder, env, redis)) as deployment:
            deployment.start_worker()
            deployment.start_api()
            deployment.wait_until_ready()
            yield deployment
