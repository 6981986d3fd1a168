"""Every figure in the docs, each benchmark in a process of its own.

A run that is interrupted, or in which a benchmark fails, goes on from there the next time.
"""

import argparse
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from benchmarks.tables import ROOT, markers

FINISHED = ROOT / "build" / "figures-finished.txt"


def commands() -> list[str]:
    """Each benchmark, and again with the options of each marker that has some."""
    modules = {
        path.stem
        for path in Path(__file__).parent.glob("[a-z]*.py")
        if 'if __name__ == "__main__":' in path.read_text(encoding="utf-8")
    }
    marked = ((name.partition(".")[0], options) for name, *options in map(str.split, markers()))
    return sorted(modules | {" ".join((name, *more)) for name, more in marked if name in modules})


def run_all(commands: Sequence[str], data: Path, finished: Path) -> list[str]:
    """Run those that the file `finished` does not list, and return those that fail."""
    finished.parent.mkdir(exist_ok=True)
    finished.touch()
    done, failed = finished.read_text().splitlines(), []
    for command in (each for each in commands if each not in done):
        module, *options = command.split()
        print(f"## {command}\n", flush=True)
        if subprocess.call([sys.executable, "-m", f"benchmarks.{module}", data, *options]):
            failed.append(command)
        else:
            with finished.open("a") as file:
                print(command, file=file)
    if not failed:
        finished.unlink()
    return failed


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("data", type=Path, help="the folder with treebanks/, parsed/ and text/")
    parser.add_argument("--afresh", action="store_true", help="forget an unfinished run")
    given = parser.parse_args()
    if not (given.data / "parsed").is_dir():
        parser.error(f"{given.data} has no parsed/; see docs/development.md")
    if given.afresh:
        FINISHED.unlink(missing_ok=True)
    if failed := run_all(commands(), given.data, FINISHED):
        sys.exit(f"Failed: {', '.join(failed)}. The same command now runs only these.")
