"""A language small enough to know what is plausible in it, and a parser that errs in it."""

import random

from parsegrade.formats.brackets import read_tree
from parsegrade.training.semantic import RankedTrees

PEOPLE = ["cooks", "pilots", "nurses", "farmers"]
DISHES = ["rice", "soup", "pasta", "salad"]
TOOLS = ["forks", "spoons"]
TOPPINGS = ["beans", "cheese"]
GIFTS = ["books", "coins", "maps"]


def noun(*words):
    return f"(NP {' '.join(f'(NN {word})' for word in words)})"


def clause(subject, verb, *complements):
    return read_tree(f"(S {noun(subject)} (VP (VBD {verb}) {' '.join(complements)}) (. .))")


def on_verb(subject, verb, thing, other):
    return clause(subject, verb, noun(thing), f"(PP (IN with) {noun(other)})")


def on_noun(subject, verb, thing, other):
    return clause(subject, verb, f"(NP {noun(thing)} (PP (IN with) {noun(other)}))")


def text():
    """Where each prepositional phrase has only one word that it can belong to."""
    lines = [f"{who} ate with the {tool}" for who in PEOPLE for tool in TOOLS]
    lines += [f"{dish} with the {topping}" for dish in DISHES for topping in TOPPINGS]
    return 10 * (lines + [f"{who} made {dish}" for who in PEOPLE for dish in DISHES])


def examples(size):
    """Every other sentence has its wrong tree first."""
    choose = random.Random(0).choice
    for number in range(size):
        who, whom, dish, gift = choose(PEOPLE), choose(PEOPLE), choose(DISHES), choose(GIFTS)
        tool, topping = (who, "ate", dish, choose(TOOLS)), (who, "made", dish, choose(TOPPINGS))
        right, wrong = choose(
            [
                (on_verb(*tool), on_noun(*tool)),
                (on_noun(*topping), on_verb(*topping)),
                (
                    clause(who, "gave", noun(whom), noun(gift)),
                    clause(who, "gave", noun(whom, gift)),
                ),
                (
                    clause(who, "sold", noun(dish, "pots")),
                    clause(who, "sold", noun(dish), noun("pots")),
                ),
            ]
        )
        yield RankedTrees([wrong, right] if number % 2 else [right, wrong], right)
