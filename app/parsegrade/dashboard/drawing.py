"""Where each part of a tree goes. Only geometry: `templates/trees.html` writes the SVG."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from parsegrade.output.scripts import Direction, direction, ems
from parsegrade.syntax.trees import ROOT, ConstituencyTree, DependencyTree, Tree

WORD_SIZE, LABEL_SIZE = 18, 11
MARGIN = 20
WORD_GAP = 16
ARC_STEP, PHRASE_STEP = 26, 32
CORNER = 7
LEAF_HEIGHT = 46
MAX_FAN = 22
"""How far from a word's centre an arc may leave it."""


@dataclass(frozen=True)
class Leaf:
    x: int
    form: str
    tag: str
    width: int


@dataclass(frozen=True)
class Attachment:
    """An arc or a constituent: its lines, and its label centred on `x`, `y`."""

    label: str
    x: int
    y: int
    width: int
    path: str
    arrow: str = ""


@dataclass(frozen=True)
class Drawing:
    """`attachments` follow the tree's words or constituents. The leaves start at `floor`.

    From right to left, each `x` is mirrored already, and the paths are left for SVG to mirror.
    """

    width: int
    floor: int
    leaves: list[Leaf]
    attachments: list[Attachment]
    direction: Direction = "ltr"

    @property
    def height(self) -> int:
        return self.floor + LEAF_HEIGHT + MARGIN // 2


def draw(tree: Tree) -> Drawing:
    drawing = _draw_arcs(tree) if isinstance(tree, DependencyTree) else _draw_phrases(tree)
    if direction(" ".join(tree.forms)) == "ltr":
        return drawing
    leaves = [replace(leaf, x=drawing.width - leaf.x) for leaf in drawing.leaves]
    attachments = [replace(each, x=drawing.width - each.x) for each in drawing.attachments]
    return replace(drawing, leaves=leaves, attachments=attachments, direction="rtl")


def _text_width(text: str, size: int) -> int:
    return round(size * ems(text))


def _label_width(label: str) -> int:
    return _text_width(label, LABEL_SIZE) + 14


def _leaf_widths(tree: Tree) -> list[int]:
    return [
        max(_text_width(form, WORD_SIZE), _text_width(tag, LABEL_SIZE), 24)
        for form, tag in zip(tree.forms, tree.tags, strict=True)
    ]


def _place_leaves(
    tree: Tree, widths: Sequence[int], clearances: Sequence[Sequence[tuple[int, int]]]
) -> tuple[list[Leaf], int]:
    """The words and their whole width. A clearance is an earlier word and a distance from it."""
    leaves: list[Leaf] = []
    edge = MARGIN
    for form, tag, width, clear in zip(tree.forms, tree.tags, widths, clearances, strict=True):
        x = max([edge + width // 2, *(leaves[word].x + distance for word, distance in clear)])
        leaves.append(Leaf(x, form, tag, width))
        edge = x + width // 2 + WORD_GAP
    return leaves, edge - WORD_GAP + MARGIN


def _arc_levels(tree: DependencyTree) -> list[int]:
    """Each arc runs above all the shorter ones that it overlaps, and the roots above them all."""
    levels = [0] * len(tree)
    skyline = [0] * len(tree)
    arcs = [(word, head) for word, head in enumerate(tree.heads) if head != ROOT]
    for word, head in sorted(arcs, key=lambda arc: abs(arc[0] - arc[1])):
        left, right = sorted((word, head))
        levels[word] = 1 + max(skyline[left:right], default=0)
        skyline[left:right] = [levels[word]] * (right - left)
    top = max(levels) + 1
    return [level or top for level in levels]


def _fans(tree: DependencyTree) -> list[int]:
    """How far from its head's centre each arc leaves: the longest nearest, so that none cross."""
    fans = [0] * len(tree)
    for head, dependents in enumerate(tree.children[:ROOT]):
        before = [word for word in dependents if word < head]
        after = [word for word in reversed(dependents) if word > head]
        for side in (before, after):
            for rank, word in enumerate(side):
                fans[word] = min(7 + 4 * rank, MAX_FAN)
    return fans


def _draw_arcs(tree: DependencyTree) -> Drawing:
    levels, fans = _arc_levels(tree), _fans(tree)
    labels = [_label_width(deprel) for deprel in tree.deprels]
    widths = _leaf_widths(tree)
    clearances: list[list[tuple[int, int]]] = [[] for _ in tree.forms]
    for word, head in enumerate(tree.heads):
        if head == ROOT:
            widths[word] = max(widths[word], labels[word])
        elif head != word:
            widths[head] = max(widths[head], 2 * fans[word])
            room = labels[word] + fans[word] + 2 * CORNER
            clearances[max(word, head)].append((min(word, head), room))
    leaves, width = _place_leaves(tree, widths, clearances)
    floor = MARGIN + 8 + max(levels) * ARC_STEP

    arcs = []
    for word, head in enumerate(tree.heads):
        end, y = leaves[word].x, floor - 4 - levels[word] * ARC_STEP
        if head == ROOT:
            start, path = end, f"M{end} {y}V{floor - 6}"
        else:
            side = 1 if word > head else -1
            start, turn = leaves[head].x + side * fans[word], side * CORNER
            path = (
                f"M{start} {floor}V{y + CORNER}q0 {-CORNER} {turn} {-CORNER}"
                f"H{end - turn}q{turn} 0 {turn} {CORNER}V{floor - 6}"
            )
        arrow = f"M{end} {floor}l-3.5 -7h7z"
        middle = (start + end) // 2
        arcs.append(Attachment(tree.deprels[word], middle, y, labels[word], path, arrow))
    return Drawing(width, floor, leaves, arcs)


def _draw_phrases(tree: ConstituencyTree) -> Drawing:
    labels = [_label_width(phrase.label) for phrase in tree.constituents]
    widths = _leaf_widths(tree)
    owners = [ROOT] * len(tree)
    for index, (_, start, end) in enumerate(tree.constituents):
        owners[start:end] = [index] * (end - start)
        # Wide enough at both edges, a phrase's label cannot reach its neighbours' lines.
        for word in (start, end - 1):
            widths[word] = max(widths[word], labels[index] - WORD_GAP // 2)
    leaves, width = _place_leaves(tree, widths, [()] * len(tree))

    # The (x, level) of each phrase's children; words are on level 0. Children follow their parent
    # in preorder, so going backwards meets them first.
    below: list[list[tuple[int, int]]] = [[] for _ in range(len(tree.constituents) + 1)]
    for leaf, owner in zip(leaves, owners, strict=True):
        below[owner].append((leaf.x, 0))
    places = []
    for index in reversed(range(len(tree.constituents))):
        children = below[index] = sorted(below[index])
        place = (children[0][0] + children[-1][0]) // 2, 1 + max(level for _, level in children)
        below[tree.parents[index]].append(place)
        places.append(place)
    floor = MARGIN + max(level for _, level in below[ROOT]) * PHRASE_STEP

    phrases = []
    for index, (x, level) in enumerate(reversed(places)):
        y = floor + 9 - level * PHRASE_STEP
        tops = [(child, floor - height * PHRASE_STEP) for child, height in below[index]]
        label = tree.constituents[index].label
        phrases.append(Attachment(label, x, y, labels[index], _fork(x, y, tops)))
    return Drawing(width, floor, leaves, phrases)


def _fork(x: int, y: int, children: Sequence[tuple[int, int]]) -> str:
    """The lines from a phrase's label down to the top of each child."""
    (first, first_top), (last, last_top) = children[0], children[-1]
    if len(children) == 1:
        return f"M{x} {y}V{first_top}"
    return (
        f"M{first} {first_top}V{y + CORNER}q0 {-CORNER} {CORNER} {-CORNER}"
        f"H{last - CORNER}q{CORNER} 0 {CORNER} {CORNER}V{last_top}"
    ) + "".join(f"M{child} {y}V{top}" for child, top in children[1:-1])
