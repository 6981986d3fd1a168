"""Gathering the doubtful attachments that have one cause."""

from collections.abc import Hashable, Iterable
from typing import TypeVar

PLAUSIBLE = 0.3
"""The `p_error` from which an attachment counts as part of a likely mistake beside it."""

_Item = TypeVar("_Item", bound=Hashable)


def connected(items: Iterable[_Item], links: Iterable[tuple[_Item, _Item]]) -> list[list[_Item]]:
    """The groups that the links make. A link to anything but an item is passed over."""
    group_of = {item: [item] for item in items}
    for one, other in links:
        if one in group_of and other in group_of and group_of[one] is not group_of[other]:
            joined, absorbed = group_of[one], group_of[other]
            joined += absorbed
            group_of.update(dict.fromkeys(absorbed, joined))
    return list({id(group): group for group in group_of.values()}.values())
