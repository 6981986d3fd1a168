"""The little English that the interpreter has to be told: closed classes, and inflection."""

import re
from functools import lru_cache


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


BE = _words("be am is are was were been being 's 're 'm ai")
PASSIVE_AUXILIARIES = BE | _words("get gets got gotten getting")
RELATIVE_PRONOUNS = _words("who whom which that")
QUESTION_WORDS = _words("who whom what which whose")
OBJECT_PRONOUNS = _words("me you him it us them myself yourself himself herself themselves")
DETERMINERS = _words(
    "a an the some any no another every this these those my your his our their its"
)
WH_ADVERBS = _words("when where why how whenever wherever")
COMPLEMENTISERS = _words("that whether how why for")
TIMES = _words(
    """today yesterday tomorrow tonight morning afternoon evening night day days week weeks weekend
    month months year years decade decades hour hours minute minutes time times moment while summer
    winter spring autumn monday tuesday wednesday thursday friday saturday sunday january february
    march april may june july august september october november december"""
)
CIRCUMSTANCES = TIMES | _words("way ways reason place")
"""Nouns whose relative clause needs no gap: "the way she sings"."""

_IRREGULAR = """be am is are was were been being 's 're 'm ai; have has had having 've; do does did
    done doing; go goes went gone going; say said; make made; take took taken; come came; see saw
    seen; get got gotten; give gave given; know knew known; think thought; find found; tell told;
    become became; leave left; feel felt; bring brought; begin began begun; keep kept; hold held;
    write wrote written; stand stood; hear heard; mean meant; meet met; run ran; pay paid; sit sat;
    speak spoke spoken; lead led; grow grew grown; lose lost; fall fell fallen; send sent; build
    built; understand understood; draw drew drawn; break broke broken; spend spent; rise rose risen;
    drive drove driven; buy bought; wear wore worn; choose chose chosen; seek sought; throw threw
    thrown; catch caught; deal dealt; win won; forget forgot forgotten; lay laid; sell sold; fight
    fought; teach taught; eat ate eaten; sing sang sung; strike struck; hang hung; shake shook
    shaken; ride rode ridden; feed fed; shoot shot; drink drank drunk; fly flew flown; sleep slept;
    hide hid hidden; arise arose arisen; bear bore born borne; blow blew blown; steal stole stolen;
    swim swam swum; tear tore torn; wake woke woken; lend lent; show shown; prove proven; beat
    beaten; bite bit bitten; stick stuck; dig dug; flee fled; sink sank sunk; ring rang rung; freeze
    froze frozen; withdraw withdrew withdrawn; undertake undertook undertaken; forgive forgave
    forgiven; sweep swept; swear swore sworn; use used using; die died dying; lie lied lying; tie
    tied tying; agree agreed"""
_BASE_FORMS = {form: verb.split()[0] for verb in _IRREGULAR.split(";") for form in verb.split()}
_INVARIANT = _words("put set cut hit shut spread read cast split run")
_PLURALS = {"men": "man", "women": "woman", "children": "child", "feet": "foot", "lives": "life"}
_PLURAL = re.compile(r"(?<=[^aeiou])(ies)$|(?:(?<=ch|sh|ss)|(?<=x))es$|(?<=.[^isu])s$")
_PARTICIPLE = re.compile(r"(.*[aeiouy].*?)(?:(?<!e)ed|ing)")
_LOOSE_END = re.compile(r"(?<=..)e$|(?<=(.))\1$")


def noun_stem(word: str) -> str:
    """The singular, more or less."""
    return _PLURALS.get(word) or _PLURAL.sub(lambda plural: "y" if plural[1] else "", word)


@lru_cache(maxsize=1 << 15)
def verb_stem(word: str) -> str:
    """What a verb's forms have in common: `produc`, for "produces" and "producing" alike."""
    if word in _BASE_FORMS:
        word = _BASE_FORMS[word]
    elif word.endswith("ied"):
        word = word[:-3] + "y"
    elif participle := _PARTICIPLE.fullmatch(word):
        word = participle[1]
    else:
        word = noun_stem(word)
    return _LOOSE_END.sub("", _LOOSE_END.sub("", word))


def is_gerund(word: str) -> bool:
    return word.endswith("ing") and verb_stem(word)[-3:] != "ing"


def is_participle(word: str) -> bool:
    """Whether a verb could be a past participle: "made" could, and "make" or "makes" could not."""
    return word.endswith("ed") or _BASE_FORMS.get(word, word) != word or word in _INVARIANT


def _verbs(text: str) -> frozenset[str]:
    return frozenset(map(verb_stem, text.split()))


TAKING_TIME = _verbs("be have spend take waste need")
"""Verbs of which "three days" is the object."""
TAKING_QUESTIONS = _verbs("ask know wonder see check doubt tell decide determine remember")
SUBJECT_CONTROL = _verbs("promise")
NEEDING_CONTROLLER = _verbs(
    """advise allow cause compel convince enable encourage force inspire instruct invite order
    permit persuade remind require teach tell urge warn"""
)
OBJECT_CONTROL = NEEDING_CONTROLLER | SUBJECT_CONTROL | _verbs("ask beg get help keep lead leave")
"""Verbs that take an object and then an infinitive. After others, it states a purpose."""
