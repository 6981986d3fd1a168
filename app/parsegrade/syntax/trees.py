"""The two kinds of tree. Both are flat and immutable, so that no operation needs to recurse."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar, Literal, NamedTuple, TypeAlias

Kind: TypeAlias = Literal["dependency", "constituency"]
KINDS: tuple[Kind, ...] = ("dependency", "constituency")

ROOT = -1
"""The head of a word that depends on nothing."""


@dataclass(frozen=True)
class DependencyTree:
    """Words with a head and a label each. Positions count from 0; there may be several roots.

    `tags` are universal tags and `xpos` the language's own; a missing one is `_`.
    """

    kind: ClassVar[Kind] = "dependency"

    forms: tuple[str, ...]
    tags: tuple[str, ...]
    heads: tuple[int, ...]
    deprels: tuple[str, ...]
    xpos: tuple[str, ...] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        if not self.xpos:
            object.__setattr__(self, "xpos", ("_",) * len(self.forms))

    def __len__(self) -> int:
        return len(self.forms)

    @cached_property
    def children(self) -> list[list[int]]:
        """Each word's dependents, left to right. The last entry, `children[ROOT]`, is the roots."""
        children: list[list[int]] = [[] for _ in range(len(self) + 1)]
        for dependent, head in enumerate(self.heads):
            children[head].append(dependent)
        return children

    @cached_property
    def top_down(self) -> list[int]:
        """The words that a root dominates, each after its head."""
        order = list(self.children[ROOT])
        for word in order:
            order.extend(self.children[word])
        return order

    @cached_property
    def extents(self) -> list[tuple[int, int]]:
        """The `(start, end)` of each word's subtree, end excluded."""
        starts, ends = list(range(len(self))), list(range(1, len(self) + 1))
        for word in reversed(self.top_down):
            if (head := self.heads[word]) != ROOT:
                starts[head] = min(starts[head], starts[word])
                ends[head] = max(ends[head], ends[word])
        return list(zip(starts, ends, strict=True))


class Constituent(NamedTuple):
    """A phrase over the words `start` to `end`, end excluded."""

    label: str
    start: int
    end: int


@dataclass(frozen=True)
class ConstituencyTree:
    """Tagged words under nested phrases.

    `constituents` are in preorder, so a phrase comes before those that it holds. They leave out
    the tags, any wrapper such as ROOT, traces, function tags and indices. Several phrases, or
    none, may stand at the top. `forms` are unescaped: `(`, not `-LRB-`.
    """

    kind: ClassVar[Kind] = "constituency"

    forms: tuple[str, ...]
    tags: tuple[str, ...]
    constituents: tuple[Constituent, ...]

    def __len__(self) -> int:
        return len(self.forms)

    @cached_property
    def parents(self) -> list[int]:
        """The index of each constituent's parent, or `ROOT`."""
        parents: list[int] = []
        above: list[int] = []
        for index, constituent in enumerate(self.constituents):
            while above and self.constituents[above[-1]].end <= constituent.start:
                above.pop()
            parents.append(above[-1] if above else ROOT)
            above.append(index)
        return parents


Tree: TypeAlias = DependencyTree | ConstituencyTree


def base_relation(deprel: str) -> str:
    """The label before any subtype: `nmod` for `nmod:poss`."""
    return deprel.partition(":")[0]
