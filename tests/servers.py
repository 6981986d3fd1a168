"""Real Postgres and Redis for tests: a database of one's own, and private servers to break."""

import atexit
import os
import secrets
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

import psutil
import psycopg
import redis

from tests.needs import require


def eventually(condition, seconds=60):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still false after {seconds} s"
        time.sleep(0.1)
    return value


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def family(process):
    """A process that we started, and its descendants."""
    with suppress(psutil.NoSuchProcess):
        if process.poll() is None:
            parent = psutil.Process(process.pid)
            return [parent, *parent.children(recursive=True)]
    return []


def signal_all(processes, number):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.send_signal(number)


def _connects(url):
    with suppress(psycopg.OperationalError), psycopg.connect(url, connect_timeout=10):
        return True
    return False


@cache
def _postgres_server():
    """The one that TEST_POSTGRES_SERVER names, or else one that lasts as long as this process."""
    if named := os.environ.get("TEST_POSTGRES_SERVER"):
        require(_connects(f"{named}/postgres"), "TEST_POSTGRES_SERVER does not answer")
        return named
    server = PrivatePostgres().__enter__()
    atexit.register(server.__exit__)
    return server.url.removesuffix("/postgres")


@contextmanager
def postgres_database():
    """The URL of a new, empty database."""
    server, name = _postgres_server(), f"parsegrade_test_{secrets.token_hex(6)}"
    with psycopg.connect(f"{server}/postgres", autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name} TEMPLATE template0 ENCODING 'UTF8'")
        try:
            yield f"{server}/{name}"
        finally:
            connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


class _PrivateServer:
    process = None

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.resume()
        self.stop()

    def pause(self):
        signal_all(family(self.process), signal.SIGSTOP)

    def resume(self):
        signal_all(family(self.process), signal.SIGCONT)


class PrivateRedis(_PrivateServer):
    """Keeps nothing on disk, so a restart also empties it."""

    def __init__(self, *options):
        require(shutil.which("redis-server"), "needs redis-server")
        port, self.password = free_port(), secrets.token_hex(8)
        self.url = f"redis://:{self.password}@127.0.0.1:{port}/0"
        self.client = redis.Redis.from_url(self.url)
        self._command = ["redis-server", *options, "--bind", "127.0.0.1", "--port", str(port)]
        self._command += ["--save", "", "--requirepass", self.password]

    def start(self):
        self.process = subprocess.Popen(self._command, stdout=subprocess.DEVNULL)
        eventually(self._answers)

    def stop(self):
        self.process.kill()
        self.process.wait()

    def _answers(self):
        with suppress(redis.ConnectionError):
            return self.client.ping()
        return False


class PrivatePostgres(_PrivateServer):
    def __init__(self, durable=False):
        debian = [str(folder) for folder in Path("/usr/lib/postgresql").glob("*/bin")]
        initdb = shutil.which("initdb", path=os.pathsep.join([*debian, os.environ["PATH"]]))
        require(initdb, "needs Postgres's initdb")
        self._folder = tempfile.mkdtemp(prefix="parsegrade-postgres-")
        self._as = {"cwd": self._folder, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        if os.geteuid() == 0:  # Postgres refuses to run as root
            shutil.chown(self._folder, "postgres")
            self._as["user"] = "postgres"
        options = ["--no-sync", "--auth=trust", "--username=postgres", "--encoding=UTF8"]
        subprocess.run([initdb, *options, self._folder], check=True, **self._as)
        port, self.password = free_port(), secrets.token_hex(8)
        self.url = f"postgresql://postgres:{self.password}@127.0.0.1:{port}/postgres"
        self._command = [Path(initdb).resolve().with_name("postgres"), "-D", self._folder]
        self._command += ["-h", "127.0.0.1", "-p", str(port), "-k", "", "-c", f"fsync={durable}"]

    def __exit__(self, *_):
        super().__exit__()
        shutil.rmtree(self._folder)

    def start(self):
        self.process = subprocess.Popen(self._command, **self._as)
        eventually(lambda: _connects(self.url))

    def stop(self):
        """As in a crash: the next start recovers from the log."""
        self.process.send_signal(signal.SIGQUIT)
        self.process.wait()
