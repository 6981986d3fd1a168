import resource
import subprocess
import sys
from functools import partial
from importlib.util import find_spec

import pytest

from tests.needs import require
from tests.training.toy import treebank, write

COMMANDS = [
    "assess trees --output csv",
    "evaluate trees --gold trees",
    "calibrate trees --gold trees --out model",
    "train trees --members 2 --out model",
]


@pytest.mark.parametrize("command", COMMANDS)
def test_no_room_to_write_is_told_in_one_line(tmp_path, command):
    if command.startswith("train"):
        require(find_spec("torch"), "the train extra is not installed")
    write(tmp_path / "trees", treebank("dependency", 100))
    with (tmp_path / "output").open("w") as output:
        done = subprocess.run(
            [sys.executable, "-B", "-m", "parsegrade", *command.split()],
            stdout=output,
            stderr=subprocess.PIPE,
            text=True,
            cwd=tmp_path,
            preexec_fn=partial(resource.setrlimit, resource.RLIMIT_FSIZE, (900, 900)),
            check=False,
        )
    assert (done.returncode, "Traceback" in done.stderr) == (1, False)
    last = done.stderr.splitlines()[-1]
    assert last.startswith("parsegrade: cannot write ")
    assert last.endswith(": File too large")
