"""`assess --jobs`, as real processes."""

import json
import os
import signal
import subprocess
import sys
from contextlib import contextmanager
from subprocess import PIPE

from tests.formats.samples import SHE
from tests.servers import eventually, family, signal_all
from tests.workers.jobs import has_ended

# Any input is then large enough for a helper, and every pause is noticed at once.
EAGER = """
import signal
signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job inherits it ignored.
from parsegrade.cli import batches, main
from parsegrade.grading import parallel
parallel._WORDS_A_START, batches._PAUSE = 1, 0.02
submit = parallel._Helper.submit
parallel._Helper.submit = lambda *given: print("helped", flush=True) or submit(*given)
main.main()
"""


@contextmanager
def assessing():
    command = [sys.executable, "-c", EAGER, "assess", "-", "--jobs=2", "--output=jsonl"]
    pipes = {"stdin": PIPE, "stdout": PIPE, "stderr": PIPE}
    with subprocess.Popen(command, bufsize=0, start_new_session=True, **pipes) as process:
        try:
            process.stdin.write(f"{SHE}\n".encode())
            yield process
        finally:
            signal_all(family(process), signal.SIGKILL)


def ask(process):
    process.stdin.write(f"{SHE}\n".encode())
    return process.stdout.readline()


def test_a_helper_gives_the_same_result_and_ends_with_a_killed_parent():
    with assessing() as process:
        own = ask(process)
        eventually(lambda: ask(process) == b"helped\n", 300)
        assert process.stdout.readline() == own
        assert json.loads(own)["best"] == 0
        members = family(process)
        process.kill()
        eventually(lambda: all(map(has_ended, members)))


def test_ctrl_c_is_quiet_even_while_a_helper_starts():
    with assessing() as process:
        ask(process)
        members = family(process)
        assert any("spawn_main" in " ".join(each.cmdline()) for each in members)
        os.killpg(process.pid, signal.SIGINT)
        assert (process.wait(120), process.stderr.read()) == (130, b"")
        eventually(lambda: all(map(has_ended, members)))
