"""Runs Postgres, Redis, two servers and two workers of its own, and exits with 1 on any loss.

The seed fixes the faults, their order and their lengths, and each client's requests. Where in its
work a process is struck is up to the scheduler.
"""

import argparse
import random
import secrets
import shutil
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path

from benchmarks.soak.load import Load
from benchmarks.soak.processes import Fault, Supervised, list_faults
from benchmarks.tables import publish, table
from tests.deployments import environment
from tests.servers import PrivatePostgres, PrivateRedis, eventually, free_port

_CLIENTS = 3
_MEAN_GAP_SECONDS = 1.7
_DRAIN_SECONDS = 120


def soak(folder: Path, count: int, seed: int, pause: float) -> bool:
    with ExitStack() as stack:
        postgres = stack.enter_context(PrivatePostgres(durable=True))
        redis = stack.enter_context(PrivateRedis())
        key, ports = secrets.token_hex(8), [free_port(), free_port()]
        urls = {"database_url": postgres.url, "redis_url": redis.url}
        env = environment(**urls, api_keys=key, workers=1, lease_seconds=4, batch_words=40)

        def supervise(name: str, *arguments: str) -> Supervised:
            supervised = Supervised(folder / name, env, list(arguments))
            stack.callback(supervised.deployment.close)
            supervised.wait_until_started()
            return supervised

        servers = [supervise(f"server-{port}", "serve", "--port", str(port)) for port in ports]
        workers = [supervise(f"worker-{number}", "worker") for number in (1, 2)]
        load = Load([f"http://127.0.0.1:{port}" for port in ports], key)
        started = time.monotonic()
        with ThreadPoolExecutor(_CLIENTS) as threads:
            clients = [threads.submit(load.run, f"{seed}-{n}", pause) for n in range(_CLIENTS)]
            try:
                faults = list_faults(postgres, redis, servers, workers)
                caused = _cause(faults, count, random.Random(seed), load)
            finally:
                load.stopped.set()
            for client in clients:
                client.result()
        calm = time.monotonic()
        with suppress(AssertionError):  # the audit will tell
            idle = "parsegrade_queued_sentences 0.0"
            eventually(lambda: idle in load.request("GET", "/metrics").text, _DRAIN_SECONDS)
        seconds = {"Seconds of faults": calm - started, "Seconds to drain": time.monotonic() - calm}
        print(table(["Fault", "Times"], sorted(caused.items())), end="\n\n")
        figures = {"Faults": caused.total()} | {k: round(v) for k, v in seconds.items()}
        return _report(load, servers + workers, figures)


def _cause(faults: list[Fault], count: int, rng: random.Random, load: Load) -> Counter[str]:
    """Faults of different targets overlap, and those of one target come in turn."""
    threads = {fault.target: ThreadPoolExecutor(1) for fault in faults}
    plan = rng.choices(faults, [fault.weight for fault in faults], k=count)

    def strike(fault: Fault, delay: float, seconds: float) -> str:
        # Just after a request is sent, some process is in the middle of its work.
        load.sending.clear()
        load.sending.wait(1)
        time.sleep(delay)
        fault.cause(seconds)
        return fault.name

    try:
        struck = []
        for fault in plan:
            time.sleep(rng.uniform(0, 2 * _MEAN_GAP_SECONDS))
            seconds = fault.longest_seconds * rng.random() ** 3  # most are short
            struck.append(threads[fault.target].submit(strike, fault, rng.random() / 8, seconds))
        return Counter(each.result() for each in struck)
    finally:
        for each in threads.values():
            each.shutdown(cancel_futures=True)


def _report(load: Load, processes: list[Supervised], known: dict[str, int]) -> bool:
    logged = Counter(line["message"] for each in processes for line in each.deployment.log())
    replies = Counter(load.replies)
    figures = known | {
        "Jobs accepted": len(load.jobs),
        "Sentences accepted": sum(map(len, load.jobs.values())),
        "Reviews stored": len(load.reviews),
        "Replies with 503": replies[503],
        "Requests with no reply": replies[None],
        "Batches taken back": logged["lease expired"],
        "Sentences given up": sum(result["best"] is None for result in load.stored()),
    }
    bugs = ("batch failed", "sweep failed", "request failed", "background task failed")
    wrong = load.audit() | {
        "Unexpected errors logged": sum(logged[message] for message in bugs),
        "Processes that ended unasked": sum(
            each.unexpected_exits + (each.process.poll() is not None) for each in processes
        ),
    }
    counts = "; ".join(f"{name.lower()}: {n:,}" for name, n in (figures | wrong).items())
    publish("speed", "soak", f"{counts.capitalize()}.")
    return not any(wrong.values())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--faults", type=int, default=300)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--pause", type=float, default=1.5, help="a client's seconds between jobs")
    arguments = parser.parse_args()
    folder = Path(tempfile.mkdtemp(prefix="parsegrade-soak-"))
    print(f"Logs are in {folder}, and are kept if the run fails.", file=sys.stderr)
    if not soak(folder, arguments.faults, arguments.seed, arguments.pause):
        sys.exit(1)
    shutil.rmtree(folder)


main()
