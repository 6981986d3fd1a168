"""Each conjunct with its filter, its score and the counts behind it."""

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

import numpy as np

from parsegrade.signals.semantic import vast
from parsegrade.signals.semantic.conjuncts import UNSTATED, ConjunctType
from parsegrade.signals.semantic.model import FilterDecision
from parsegrade.signals.semantic.observations import Observations
from parsegrade.signals.semantic.pmi import preposition_phrases
from parsegrade.signals.semantic.woodward import Woodward

_Finding: TypeAlias = tuple[str, float | None, bool | None, dict[str, float]]


class ScoredConjunct(NamedTuple):
    """A filter that abstains is named, with no `score` or `plausible`. None checks a type."""

    name: str
    type: ConjunctType
    args: list[str]
    variables: list[str]
    filter: str | None
    score: float | None
    plausible: bool | None
    counts: dict[str, float]

    def objection(self) -> str:
        """For people, why its filter rejects it."""
        if self.filter == "vast":
            sentences, extractions = self.counts.values()
            if len(self.args) == 1:
                share, lack = sentences - extractions, "go without an object"
            else:
                share, lack = extractions, "take a second complement"
            return (
                f"{self.name!r} seems not to {lack}: it does in {share:,.0f} of {sentences:,.0f} "
                "corpus sentences"
            )
        counts = ", ".join(
            f"{query!r} {hits:,.0f}" for query, hits in list(self.counts.items())[:3]
        )
        return f"{self.name}({', '.join(self.args)}) is implausible; corpus counts: {counts}"


def report(seen: Observations, woodward: Woodward) -> list[list[ScoredConjunct]]:
    """For each tree. The whole batch at once, since arrays are slow to read cell by cell."""
    findings = {"verb": _verbs(seen, woodward), "preposition": _prepositions(seen, woodward)}
    reports = []
    for rc in seen.relations.conjunctions:
        scored = []
        for conjunct, variables in zip(rc.conjuncts, rc.variables, strict=True):
            kind = conjunct.type
            if kind == "type":
                name = rc.forms[conjunct.args[0]]
                scored.append(ScoredConjunct(name, kind, [name], variables, None, None, None, {}))
            else:
                name, args = rc.name(conjunct), rc.arguments(conjunct)
                scored.append(ScoredConjunct(name, kind, args, variables, *next(findings[kind])))
        reports.append(scored)
    return reports


def _prepositions(seen: Observations, woodward: Woodward) -> Iterator[_Finding]:
    relations = seen.relations
    for conjunct, tree, hits, outcome in zip(
        relations.preposition_conjuncts,
        relations.prepositions.tree.tolist(),
        seen.preposition_phrases.hits.tolist(),
        _outcomes(woodward.prepositions),
        strict=True,
    ):
        rc, (head, noun) = relations.conjunctions[tree], conjunct.args
        words, on_verb = rc.words, rc.functions.categories[head] == "verb"
        phrases = preposition_phrases(words[head], words[conjunct.naming[0]], words[noun], on_verb)
        yield "pmi", *outcome, dict(zip(phrases, hits, strict=False))


def _verbs(seen: Observations, woodward: Woodward) -> Iterator[_Finding]:
    relations, arity = seen.relations, seen.arity
    triples, pairs = (seen.argument_hits[name].tolist() for name in ("triple", "pair"))
    firsts = np.searchsorted(relations.arguments.verb, np.arange(len(relations.verbs.word)))
    for conjunct, tree, first, sample, sentences, extractions, is_answered, (
        score,
        plausible,
    ) in zip(
        relations.verb_conjuncts,
        relations.verbs.tree.tolist(),
        firsts.tolist(),
        arity.sample.tolist(),
        arity.sentences.tolist(),
        arity.extractions.tolist(),
        woodward.is_answered.tolist(),
        _outcomes(woodward.verbs),
        strict=True,
    ):
        words = relations.conjunctions[tree].words
        verb = " ".join([words[word] for word in conjunct.naming])
        if is_answered:
            yield "qa", score, plausible, {"answers": float(woodward.answers[tree])}
        elif len(conjunct.args) != 2:
            phrase = vast.SAMPLES[sample].format(verb)
            yield "vast", score, plausible, {phrase: sentences, f"{phrase} ARG": extractions}
        else:
            subject, complement = conjunct.args
            counts = {}
            if subject != UNSTATED:
                counts[f"({words[subject]}, {verb}, *)"] = pairs[first]
                first += 1
            if complement != UNSTATED:
                counts[f"(*, {verb}, {words[complement]})"] = pairs[first]
            if len(counts) == 2:
                counts[f"({words[subject]}, {verb}, {words[complement]})"] = triples[first]
            yield "textrunner", score, plausible, counts


def _outcomes(decision: FilterDecision) -> list[tuple[float | None, bool | None]]:
    scores = decision.score.astype(float).round(3).tolist()
    decisions = zip(scores, decision.abstains.tolist(), decision.rejects.tolist(), strict=True)
    return [
        (None, None) if abstains else (score, not rejects) for score, abstains, rejects in decisions
    ]
