"""The entry point. A subcommand's module is imported only when it runs, to keep start-up short."""

import errno
import os
import sys
from contextlib import suppress
from importlib import import_module

import typer

from parsegrade.errors import ParsegradeError

COMMANDS = {
    "assess": "Grade the parses in files, with no server.",
    "download": "Fetch and prepare a model's pretrained encoder ahead of time.",
    "serve": "Run the service.",
    "worker": "Run a Celery worker.",
    "migrate": "Upgrade the database's schema.",
    "evaluate": "Measure the grades against gold trees.",
    "compare": "Compare two parsers on the same sentences, with no gold trees.",
    "train": "Build a bundle from a treebank.",
    "calibrate": "Refit a bundle's combiner to a parser.",
    "counts": "Build, import, merge, load and query corpus counts.",
    "chart": "Parse with a weighted grammar, guided by skeletons.",
}
"""Each has a module of its name here, with a Typer `app`."""

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def main() -> None:
    # Work is spread over processes, so threads inside one would only compete.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    name, *arguments = sys.argv[1:] or ["--help"]
    try:
        if name in COMMANDS:
            import_module(f"parsegrade.cli.{name}").app(arguments, prog_name=f"parsegrade {name}")
        else:
            _overview()([name], prog_name="parsegrade")
    except ParsegradeError as error:
        sys.exit(f"parsegrade: {error}")
    except OSError as error:
        if error.errno not in _NO_ROOM:
            raise
        with suppress(OSError):
            sys.stdout.close()  # Or Python would try to flush it once more, and say so.
        place = error.filename2 or error.filename or "the output"
        sys.exit(f"parsegrade: cannot write {place}: {error.strerror}")


def _overview() -> typer.Typer:
    app = typer.Typer(add_completion=False, help="Tells which syntactic parses can be trusted.")
    for name, summary in COMMANDS.items():
        app.command(name, help=summary)(lambda: None)
    return app
