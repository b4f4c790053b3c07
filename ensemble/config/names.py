"""Ids, given or supplied, and references by name or id."""

from collections.abc import Iterable, Sequence
from itertools import count
from typing import Generic, TypeVar

from ensemble.config.faults import Faults, closest, listed, quoted
from ensemble.config.schema import folded
from ensemble.config.tree import Node

_T = TypeVar("_T")


def numbered(nodes: Sequence[Node], faults: Faults, key: str = "id", first: int = 1) -> list[int]:
    """The unique number of each node. One that states none takes the next free one after its predecessor's."""
    given: dict[int, Node] = {}
    stated = [node.whole(key, None) for node in nodes]
    for node, number in zip(nodes, stated, strict=True):
        if number is not None and given.setdefault(number, node) is not node:
            free = max(one or 0 for one in stated) + 1
            problem = (
                f"{described(node)} has {key} {number}, as {described(given[number])} on line {given[number].line} has"
            )
            faults.error(node.line, problem, f"give each its own {key} ({free} is free)")
    numbers, taken, least = [], set(given), first
    for number in stated:
        if number is None:
            number = next(free for free in count(least) if free not in taken)
        least = max(least, number + 1)
        numbers.append(number)
    return numbers


def described(node: Node) -> str:
    name = node.attributes.get("name")
    return f"{node.tag} {quoted(name)}" if name else f"the {node.tag}"


class Index(Generic[_T]):
    """Things of one kind, found by exact name, else by id, else by a name that differs in case or blanks."""

    def __init__(self, what: str, entries: Iterable[tuple[str, int | None, _T]]) -> None:
        self._what = what
        self._exact: dict[str, list[_T]] = {}
        self._folded: dict[str, list[_T]] = {}
        self._ids: dict[int, _T] = {}
        for name, number, thing in entries:
            if name:
                self._exact.setdefault(name, []).append(thing)
                self._folded.setdefault(folded(name), []).append(thing)
            if number is not None:
                self._ids[number] = thing

    def matches(self, reference: str) -> list[_T]:
        if reference in self._exact:
            return self._exact[reference]
        if reference.isdecimal() and int(reference) in self._ids:
            return [self._ids[int(reference)]]
        return self._folded.get(folded(reference), [])

    def find(self, reference: str, line: int, faults: Faults, where: str = "") -> _T | None:
        """The one thing that `reference` names. Anything else is an error."""
        found = self.matches(reference)
        if len(found) > 1:
            problem = f"more than one {self._what} is named {quoted(reference)}"
            faults.error(line, problem, "give them different names, or refer to one by its id")
        elif not found and folded(reference) not in faults.dropped:
            faults.error(line, f"there is no {self._what} {quoted(reference)}{where}", self._remedy(reference))
        return found[0] if found else None

    def _remedy(self, reference: str) -> str:
        if (reference.isdecimal() or not self._exact) and self._ids:
            return f"declare it, or use id {listed(str(number) for number in self._ids)}"
        if meant := closest(reference, self._exact):
            return f"did you mean {quoted(meant)}?"
        return f"declare it, or use {listed(quoted(name) for name in self._exact)}" if self._exact else "declare it"
