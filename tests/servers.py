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
from urllib.parse import quote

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


def certificate(folder):
    """Writes certificate.pem and key.pem for 127.0.0.1. Returns the file of the CA that signed."""
    require(shutil.which("openssl"), "needs openssl")
    new = "openssl req -x509 -nodes -days 2 -newkey ec -pkeyopt ec_paramgen_curve:P-256"
    for options in (
        "-subj /CN=authority -keyout ca.key -out ca.pem -addext keyUsage=keyCertSign",
        "-subj /CN=server -keyout key.pem -out certificate.pem -CA ca.pem -CAkey ca.key "
        "-addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE",
    ):
        subprocess.run(f"{new} {options}".split(), cwd=folder, check=True, capture_output=True)
    return folder / "ca.pem"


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
    """Keeps nothing on disk, so a restart also empties it. `tls` is a folder for certificates."""

    def __init__(self, *options, tls=None, password=None):
        require(shutil.which("redis-server"), "needs redis-server")
        port, self.password = free_port(), password or secrets.token_hex(8)
        address = f":{quote(self.password, safe='')}@127.0.0.1:{port}/0"
        self.url, listening = f"redis://{address}", ["--port", str(port)]
        if tls:
            self.url = f"rediss://{address}?ssl_ca_certs={certificate(tls)}"
            listening = ["--port", "0", "--tls-port", str(port), "--tls-auth-clients", "no"]
            listening += ["--tls-cert-file", tls / "certificate.pem"]
            listening += ["--tls-key-file", tls / "key.pem"]
        self.client = redis.Redis.from_url(self.url)
        self._command = ["redis-server", *options, "--bind", "127.0.0.1", *listening]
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
    def __init__(self, durable=False, standby_of=None):
        debian = [str(folder) for folder in Path("/usr/lib/postgresql").glob("*/bin")]
        initdb = shutil.which("initdb", path=os.pathsep.join([*debian, os.environ["PATH"]]))
        require(initdb, "needs Postgres's initdb")
        self._folder = tempfile.mkdtemp(prefix="parsegrade-postgres-")
        self._as = {"cwd": self._folder, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        if os.geteuid() == 0:  # Postgres refuses to run as root
            shutil.chown(self._folder, "postgres")
            self._as["user"] = "postgres"
        programs = Path(initdb).resolve().parent
        create = [initdb, "--auth=trust", "--username=postgres", "--encoding=UTF8"]
        if standby_of:
            create = [programs / "pg_basebackup", "-R", "--checkpoint=fast", "-d", standby_of.url]
        subprocess.run([*create, "--no-sync", "-D", self._folder], check=True, **self._as)
        port, self.password = free_port(), secrets.token_hex(8)
        self.url = f"postgresql://postgres:{self.password}@127.0.0.1:{port}/postgres"
        self._command = [programs / "postgres", "-D", self._folder]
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

    def refuse_writes(self):
        self._set_read_only("on")

    def allow_writes(self):
        self._set_read_only("off")

    def _set_read_only(self, value):
        def show():
            with psycopg.connect(self.url) as connection:
                return connection.execute("SHOW transaction_read_only").fetchone()[0]

        with psycopg.connect(self.url, autocommit=True) as connection:
            connection.execute(f"ALTER SYSTEM SET default_transaction_read_only = {value}")
            connection.execute("SELECT pg_reload_conf()")
        eventually(lambda: show() == value)
