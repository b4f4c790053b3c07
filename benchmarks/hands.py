"""What each hand of a keyboard player is asked to do, read from the staves of a MusicXML file."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from itertools import groupby
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

_STEPS = {"C": 0, "D": 2, "E": 4, "F": 5, "G": 7, "A": 9, "B": 11}


class Strike(NamedTuple):
    """The keys that one hand puts down together, and those with the ones that it still holds."""

    struck: frozenset[int]
    held: frozenset[int]


class _Key(NamedTuple):
    onset: Fraction
    end: Fraction
    key: int
    tied: bool


def playable(keys: frozenset[int]) -> bool:
    """At most four notes within an octave."""
    return len(keys) <= 4 and max(keys) - min(keys) <= 12


def strikes(file: Path, name: str) -> Iterator[Strike]:
    """Those of each staff of the part with this name. Grace notes are left out."""
    score = ElementTree.parse(file).getroot()
    names = {part.get("id"): part.findtext("part-name") for part in score.iter("score-part")}
    (part,) = (part for part in score.iter("part") if len(names) == 1 or names[part.get("id")] == name)
    for keys in _staves(part).values():
        held: list[_Key] = []
        for onset, group in groupby(sorted(keys), key=lambda key: key.onset):
            new = list(group)
            held = [key for key in held if key.end > onset] + new
            if struck := frozenset(key.key for key in new if not key.tied):
                yield Strike(struck, frozenset(key.key for key in held))


def _staves(part: ElementTree.Element) -> dict[str, list[_Key]]:
    staves = defaultdict(list)
    divisions = 1
    time = onset = reached = Fraction(0)
    for measure in part:
        time = reached
        for element in measure:
            divisions = int(element.findtext("divisions", divisions))
            length = Fraction(element.findtext("duration", "0")) / divisions
            if element.tag in ("note", "forward", "backup") and element.find("chord") is None:
                onset, time = time, time - length if element.tag == "backup" else time + length
                reached = max(reached, time)
            if length and (step := element.findtext("pitch/step")) and element.find("cue") is None:
                octave, alter = int(element.findtext("pitch/octave", "4")), float(element.findtext("pitch/alter", "0"))
                tied = element.find("tie[@type='stop']") is not None
                key = _Key(onset, onset + length, 12 * (octave + 1) + _STEPS[step] + round(alter), tied)
                staves[element.findtext("staff", "1")].append(key)
    return staves
