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
from pathlib import Path
from statistics import median
from unittest.mock import patch

import psutil
from threadpoolctl import threadpool_limits
from ufal import udpipe

from benchmarks.runs import read_run
from benchmarks.tables import data_folder, publish, table
from parsegrade import Assessor, Options
from parsegrade.grading import reporting
from parsegrade.networks.parsers import Parsers
from parsegrade.syntax.sentences import Sentence

RUNS = {"dependency": "stanza-1.0.ewt-dev", "constituency": "bllip.masc-dev"}
ROUNDS = 3
COPIES = 3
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


def command_seconds(path: Path) -> float:
    """CPU time of the whole command: starting, reading, grading and writing."""
    before = os.times()
    subprocess.run([*ASSESS, path], stdout=subprocess.DEVNULL, check=True)
    return sum(os.times()[2:4]) - sum(before[2:4])


def against_udpipe(data: Path, sentences: list[Sentence], folder: Path) -> dict[str, str]:
    words = sum(len(sentence.candidates[0].tree) for sentence in sentences)
    # Copies are so far apart that no batch holds a sentence twice.
    long, short = write(folder / "long", sentences * COPIES), write(folder / "short", sentences[:1])
    parse, theirs, ours, starts = peer(data, sentences), [], [], []
    for _ in range(ROUNDS):
        theirs.append(words / cpu_seconds(parse))
        starts.append(command_seconds(short))
        ours.append(COPIES * words / (command_seconds(long) - starts[-1]))
    return {
        "UDPipe 1, words a second": spread(theirs, 0),
        "`parsegrade assess`, words a second": spread(ours, 0),
        "Ratio": spread([a / b for a, b in zip(ours, theirs, strict=True)]),
    } | footprint(long)


def footprint(path: Path) -> dict[str, str]:
    start = time.perf_counter()
    with psutil.Popen([*ASSESS, path], stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        first, peak = time.perf_counter() - start, 0
        while process.stdout.read(1 << 18):
            peak = max(peak, process.memory_info().rss)
    alone = time.perf_counter() - start
    start = time.perf_counter()
    with ExitStack() as pair:
        for _ in range(2):
            pair.enter_context(subprocess.Popen([*ASSESS, path], stdout=subprocess.DEVNULL))
    return {
        "First result, seconds from start": f"{first:.1f}",
        "Peak memory, MB": f"{peak / 1e6:.0f}",
        "Two processes over one": f"{2 * alone / (time.perf_counter() - start):.2f}",
    }


def shares(assessor: Assessor, sentences: list[Sentence]) -> dict[str, str]:
    in_networks, read = [], Parsers.predict

    def timed(*arguments):
        start = time.process_time()
        reading = read(*arguments)
        in_networks.append(time.process_time() - start)
        return reading

    assessor.assess(sentences)
    networks, findings, repair = [], [], []
    for _ in range(ROUNDS):
        in_networks.clear()
        with patch.object(Parsers, "predict", timed):
            whole = cpu_seconds(lambda: assessor.assess(sentences))
        networks.append(100 * sum(in_networks) / whole)
        with patch.object(reporting, "explain_errors", lambda *_, **__: ([], None)):
            findings.append(100 * (whole / cpu_seconds(lambda: assessor.assess(sentences)) - 1))
        repairing = cpu_seconds(lambda: assessor.assess(sentences, Options(repair=True)))
        repair.append(100 * (repairing / whole - 1))
    return {
        "Time in the networks, %": spread(networks, 0),
        "Findings add, %": spread(findings, 0),
        "Repair adds, %": spread(repair, 0),
    }


def twenty_over_one(assessor: Assessor, lists: list[Sentence]) -> str:
    full = [sentence for sentence in lists if len(sentence.candidates) == 20][:200]
    if not full:
        return ""
    firsts = [replace(sentence, candidates=sentence.candidates[:1]) for sentence in full]
    ratios = [
        cpu_seconds(lambda: assessor.assess(full)) / cpu_seconds(lambda: assessor.assess(firsts))
        for _ in range(ROUNDS)
    ]
    return spread(ratios, 1)


def main() -> None:
    data, assessor, columns = data_folder(), Assessor(), []
    for name in RUNS.values():
        lists = [judged.sentence for judged in read_run(data, name, "fit")]
        firsts = [replace(sentence, candidates=sentence.candidates[:1]) for sentence in lists]
        with tempfile.TemporaryDirectory() as folder, threadpool_limits(1):
            column = against_udpipe(data, firsts, Path(folder)) | shares(assessor, firsts)
            columns.append(column | {"20 candidates over one": twenty_over_one(assessor, lists)})
    rows = ([name, *(column[name] for column in columns)] for name in columns[0])
    publish("speed", "speed", table(["", *(kind.title() for kind in RUNS)], rows))
    ratio = float(columns[0]["Ratio"].split()[0])
    publish(
        "readme", "speed", f"On one core, grading is {ratio:.1f} times as fast as UDPipe 1 parses."
    )


if __name__ == "__main__":
    main()
