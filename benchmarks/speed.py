"""Grading's speed on one core, as a ratio to UDPipe 1 tagging and parsing the same words."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import partial, partialmethod
from itertools import product
from pathlib import Path
from statistics import median
from unittest.mock import patch
from uuid import uuid4

import onnxruntime
import psutil
from threadpoolctl import threadpool_limits
from ufal import udpipe

from benchmarks.runs import read_run
from benchmarks.tables import data_and_model, publish, table
from parsegrade import Assessor
from parsegrade.grading import assessor as grading
from parsegrade.grading import reporting
from parsegrade.grading.combiner import Combiner
from parsegrade.grading.judgement import Judgement
from parsegrade.memory import settle
from parsegrade.networks.batch import SentenceBatch
from parsegrade.networks.parsers import CRITIC, JUDGE, MEMBERS, Parsers
from parsegrade.syntax.sentences import Sentence

RUNS = {"dependency": "stanza-1.0.ewt-dev", "constituency": "bllip.masc-dev"}
ROUNDS = 5
ASSESS = [sys.executable, "-m", "parsegrade", "assess", "--jobs", "1", "--output", "jsonl"]


def cpu_seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def spread(values: Sequence[float], digits: int = 2) -> str:
    return f"{median(values):,.{digits}f} ({min(values):,.{digits}f}-{max(values):,.{digits}f})"


def peer(data: Path, sentences: Sequence[Sentence]) -> Callable[[], None]:
    paths = (data / "peers" / f"ewt-{part}.udpipe" for part in ("tagger", "parser"))
    tagger, parser = (udpipe.Model.load(str(path)) for path in paths)

    def run() -> None:
        for sentence in sentences:
            words = udpipe.Sentence()
            for form in sentence.candidates[0].tree.forms:
                words.addWord(form)
            tagger.tag(words, udpipe.Model.DEFAULT)
            parser.parse(words, udpipe.Model.DEFAULT)

    return run


def write(path: Path, sentences: Sequence[Sentence]) -> Path:
    lines = (json.dumps({"candidates": [c.parse for c in s.candidates]}) for s in sentences)
    path.write_text("\n".join(lines))
    return path


def command_seconds(command: Sequence[object]) -> float:
    """CPU time of the whole command: starting, reading, grading and writing."""
    before = os.times()
    subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)
    return sum(os.times()[2:4]) - sum(before[2:4])


def against_udpipe(
    data: Path, model: str, sentences: list[Sentence], folder: Path
) -> dict[str, str]:
    words = sum(len(sentence.candidates[0].tree) for sentence in sentences)
    long, short = (
        [*ASSESS, "--model", model, write(folder / name, some)]
        for name, some in (("long", sentences), ("short", sentences[:1]))
    )
    parse, theirs, ours = peer(data, sentences), [], []
    for _ in range(ROUNDS):
        theirs.append(words / cpu_seconds(parse))
        ours.append(words / (command_seconds(long) - command_seconds(short)))
    return {
        "UDPipe 1, words a second": f"{median(theirs):,.0f}",
        "`parsegrade assess` over UDPipe 1": spread(
            [a / b for a, b in zip(ours, theirs, strict=True)]
        ),
    } | footprint(long)


def footprint(command: Sequence[object]) -> dict[str, str]:
    start = time.perf_counter()
    with psutil.Popen(command, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        first, peak = time.perf_counter() - start, 0
        while process.stdout.read(1 << 18):
            peak = max(peak, process.memory_info().rss)
    return {"Seconds to the first result": f"{first:.1f}", "Peak memory, MB": f"{peak / 1e6:.0f}"}


def two_over_one(sentences: list[Sentence], folder: Path) -> str:
    path = write(folder / "large", sentences * 16)

    def seconds(jobs: str) -> float:
        start = time.perf_counter()
        command_seconds([*ASSESS, "--jobs", jobs, path])
        return time.perf_counter() - start

    return spread([seconds("1") / seconds("2") for _ in range(ROUNDS)])


def product_seconds(model: str, sentences: list[Sentence], roles: Sequence[str]) -> float:
    """ONNX Runtime's own profile of the matrix products in these networks."""
    sessions = []

    def profiled(graph, options, **keywords) -> onnxruntime.InferenceSession:
        options.enable_profiling, options.profile_file_prefix = True, f"{folder}/{uuid4()}"
        sessions.append(plain(graph, options, **keywords))
        return sessions[-1]

    with tempfile.TemporaryDirectory() as folder:
        plain, kind = onnxruntime.InferenceSession, sentences[0].candidates[0].kind
        with patch.object(onnxruntime, "InferenceSession", profiled):
            parsers = Assessor(model).bundle.networks.parsers
        for start, role in product(range(0, len(sentences), 250), roles):
            words = [each.candidates[0].forms for each in sentences[start : start + 250]]
            parsers[role].predict(SentenceBatch(words), kind)
        events = [
            e for each in sessions for e in json.loads(Path(each.end_profiling()).read_text())
        ]
    return sum(e["dur"] for e in events if "MatMul" in e.get("args", {}).get("op_name", "")) / 1e6


def products_share(model: str, sentences: list[Sentence]) -> str:
    """Of all the time that the judge adds."""
    large, small = (
        min(cpu_seconds(partial(assessor.assess, sentences)) for _ in range(2))
        for assessor in (Assessor(model), Assessor())
    )
    return f"{100 * product_seconds(model, sentences, [JUDGE]) / (large - small):.0f}"


def shares(assessor: Assessor, sentences: list[Sentence]) -> dict[str, str]:
    assessor.assess(sentences[:50])
    parts = {
        "the networks": (Parsers, "predict"),
        "the signals": (grading, "examine"),
        "the combiner": (Combiner, "judge"),
        "findings": (reporting, "explain_errors"),
        "conjuncts' chances": (Judgement.facts, "func"),
    }
    seconds = dict.fromkeys(parts, 0.0)

    def timed(name: str, work: Callable[..., object], *arguments, **keywords):
        start = time.process_time()
        result = work(*arguments, **keywords)
        seconds[name] += time.process_time() - start
        return result

    with ExitStack() as patches:
        for name, (owner, attribute) in parts.items():
            wrapped = partial(timed, name, getattr(owner, attribute))
            method = partialmethod(wrapped) if isinstance(owner, type) else wrapped
            patches.enter_context(patch.object(owner, attribute, method))
        whole = cpu_seconds(lambda: assessor.assess(sentences))
    products = product_seconds("en", sentences, [CRITIC, MEMBERS])
    seconds = {"the networks' products alone": products} | seconds
    return {f"Time in {name}, %": f"{100 * own / whole:.0f}" for name, own in seconds.items()}


def twenty_over_one(assessor: Assessor, lists: list[Sentence]) -> str:
    full = [sentence for sentence in lists if len(sentence.candidates) == 20][:60]
    if not full:
        return ""
    firsts = [replace(sentence, candidates=sentence.candidates[:1]) for sentence in full]
    ratios = [
        cpu_seconds(lambda: assessor.assess(full)) / cpu_seconds(lambda: assessor.assess(firsts))
        for _ in range(ROUNDS)
    ]
    return spread(ratios, 1)


def main() -> None:
    (data, model), columns = data_and_model(), []
    assessor = Assessor(model)
    settle()
    for name in RUNS.values():
        lists = [judged.sentence for judged in read_run(data, name, "fit")[::2]]
        firsts = [replace(sentence, candidates=sentence.candidates[:1]) for sentence in lists]
        with tempfile.TemporaryDirectory() as folder, threadpool_limits(1):
            if model == "en":
                column = against_udpipe(data, model, firsts, Path(folder))
                column |= shares(assessor, firsts)
                column["`--jobs 2` over 1, by the clock"] = two_over_one(firsts, Path(folder))
                column["20 candidates over one"] = twenty_over_one(assessor, lists)
            else:
                column = against_udpipe(data, model, firsts[::3], Path(folder))
                column["Products' share of the added time, %"] = products_share(model, firsts[::5])
        columns.append(column)
    rows = ([name, *(column[name] for column in columns)] for name in columns[0])
    publish("speed", "speed", table([f"`{model}`", *(kind.title() for kind in RUNS)], rows))
    ratio = columns[0]["`parsegrade assess` over UDPipe 1"].split()[0]
    publish("readme", "speed", f"On one core, `{model}` grades at {ratio} times UDPipe 1's speed.")


if __name__ == "__main__":
    main()
