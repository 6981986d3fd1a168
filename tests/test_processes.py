import os
import signal
import subprocess
import sys
import time
from concurrent.futures.process import BrokenProcessPool

import psutil

from parsegrade.processes import ProcessPool

KILLED_PARENT = """
import os, time
from parsegrade.processes import ProcessPool
pool = ProcessPool(1)
print(pool.submit(os.getpid).result(), flush=True)
pool.submit(time.sleep, 600).result()
"""


def test_leaving_the_pool_stops_its_work_and_drops_what_waits():
    with ProcessPool(1) as pool:
        process = pool.submit(os.getpid).result()
        jobs = [pool.submit(time.sleep, 600), pool.submit(len, bytes(10**7))]
    assert not psutil.pid_exists(process)
    assert all(isinstance(job.exception(), BrokenProcessPool) for job in jobs)


def test_ctrl_c_is_left_to_the_parent():
    with ProcessPool(1) as pool:
        assert pool.submit(signal.raise_signal, signal.SIGINT).exception() is None


def test_a_process_ends_when_its_parent_is_killed():
    with subprocess.Popen([sys.executable, "-c", KILLED_PARENT], stdout=subprocess.PIPE) as parent:
        assert int(parent.stdout.readline()) != parent.pid
        parent.kill()
        # The output stays open for as long as any process that shares it lives.
        assert parent.communicate(timeout=60) == (b"", None)
