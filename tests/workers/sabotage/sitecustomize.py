"""Makes grading misbehave, in processes that have this folder on PYTHONPATH.

A sentence's id says how: `kill`, `raise`, `hang`, or `gate:PATH`, which writes the worker's pid
to PATH.reached and then waits until PATH exists. `freeze` stops the process, once, in the
transaction that stores the result.
"""

import os
import signal
import sys
import time
from pathlib import Path

_freezes = []


def _misbehave(order):
    if order == "freeze" and not Path("frozen").exists():
        _freezes.append(Path("frozen"))
    if order == "kill":
        os.kill(os.getpid(), signal.SIGKILL)
    if order == "raise":
        raise RuntimeError("a bug in grading")
    if order == "hang":
        time.sleep(3600)
    if order.startswith("gate:"):
        gate = Path(order.removeprefix("gate:"))
        gate.with_suffix(".reached").write_text(str(os.getpid()))
        while not gate.exists():
            time.sleep(0.02)


def _sabotaged(self, sentences, options=None):
    for sentence in sentences:
        _misbehave(sentence.id or "")
    return _assess(self, sentences, options)


def _stored_and_frozen(self, connection):
    _store(self, connection)
    if _freezes:
        _freezes.pop().write_text(str(os.getpid()))
        os.kill(os.getpid(), signal.SIGSTOP)


if sys.orig_argv[-1] in ("worker", "parsegrade_workers.embedded"):
    from parsegrade.grading.assessor import Assessor
    from parsegrade.store.counters import Tally

    _assess, Assessor.assess = Assessor.assess, _sabotaged
    _store, Tally.store = Tally.store, _stored_and_frozen
