"""Real PgBouncer and nginx, on free loopback ports."""

import os
import shutil
import signal
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

from tests.needs import require
from tests.servers import certificate, eventually, family, free_port, signal_all

_SHIPPED_NGINX = Path(__file__).parent.parent / "deploy/nginx.conf"


@contextmanager
def pgbouncer(database_url):
    """The URL of the same database, through three sessions that take transactions in turn."""
    database, port = urlsplit(database_url), free_port()
    target = f"host={database.hostname} port={database.port or 5432} user={database.username}"
    with tempfile.TemporaryDirectory() as folder:
        config = Path(folder, "pgbouncer.ini")
        config.write_text(
            f"[databases]\npooled = {target} dbname={database.path[1:]}"
            + (f" password={database.password}" if database.password else "")
            + f"\n[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\n"
            "auth_type = any\npool_mode = transaction\nserver_round_robin = 1\n"
            "default_pool_size = 3\nmin_pool_size = 3\n"
        )
        user = ["--user", "nobody"] if os.geteuid() == 0 else []  # it refuses to run as root
        with _listening(port, "pgbouncer", "--quiet", *user, config):
            yield f"postgresql://anyone@127.0.0.1:{port}/pooled"


@contextmanager
def nginx(upstream_url, changes=None):
    """The shipped configuration, with `changes` to its text. Gives its URL and its CA's file."""
    port = free_port()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        folder.chmod(0o755)  # nginx's workers keep bodies here, and do not run as root
        authority = certificate(folder)
        text = _SHIPPED_NGINX.read_text()
        for old, new in {
            "127.0.0.1:8000": urlsplit(upstream_url).netloc,
            "listen 443": f"listen 127.0.0.1:{port}",
            "/etc/ssl/parsegrade": name,
            **(changes or {}),
        }.items():
            assert old in text
            text = text.replace(old, new)
        kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        paths = "".join(f"{kind}_temp_path {kind};" for kind in kinds)
        config = folder / "nginx.conf"
        config.write_text(
            f"daemon off; pid pid; events {{}} http {{ access_log off; {paths}\n{text} }}"
        )
        with _listening(port, "nginx", "-p", folder, "-c", config, "-e", "stderr"):
            yield f"https://127.0.0.1:{port}", authority


@contextmanager
def _listening(port, name, *arguments):
    program = shutil.which(name, path=os.pathsep.join([os.environ["PATH"], "/usr/sbin"]))
    require(program, f"needs {name}")
    process = subprocess.Popen([program, *arguments])

    def listens():
        assert process.poll() is None, f"{name} did not start"
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    try:
        eventually(listens)
        yield
    finally:
        signal_all(family(process), signal.SIGKILL)
        process.wait()
