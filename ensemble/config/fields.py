"""Where each field of a note statement gets its value: from a written link, or else from the parameter's name."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple, cast

import numpy as np

from ensemble.config.faults import Faults, closest, listed, quoted
from ensemble.config.model import ATTRIBUTES, Contour, Moment, Parameter, ParameterLink, PitchUnit, Voice
from ensemble.config.names import Index
from ensemble.config.schema import folded
from ensemble.config.tree import Node

_ATTRIBUTES = {folded(name): name for name in (*ATTRIBUTES, "Pitch")}
#: The words that a parameter's name may begin or end with.
_MOMENTS: dict[str, Moment] = {
    **dict.fromkeys(("onset", "start", "initial", "begin"), "onset"),
    **dict.fromkeys(("release", "end", "final"), "release"),
    "curve": "curve",
}
#: What a parameter's folded name asks for, without the word for its moment.
_MEANINGS: tuple[tuple[str, str, PitchUnit], ...] = (
    ("amp|amplitude|velocity|vel|volume|loudness|level|gain|dynamics?", "Velocity", "hertz"),
    ("(pitch)?bend", "PitchBend", "hertz"),
    ("(freq|frequency|pitch)(hz)?|cps|hz|hertz", "Pitch", "hertz"),
    ("(pitch)?pch", "Pitch", "pch"),
    ("(pitch)?oct", "Pitch", "oct"),
    ("(midi)?(key|note)(num|number)?", "Key Number", "hertz"),
    ("accent|waveform|wave", "Accent", "hertz"),
    ("pan|panning", "Pan", "hertz"),
    ("voice", "Voice", "hertz"),
    ("slur|slurred|legato", "Slurred", "hertz"),
)


class Reach(NamedTuple):
    """A voice, and the contours that a link can name for it."""

    voice: Voice
    contours: Index[Contour]

    @classmethod
    def of(cls, voice: Voice, tempo: Contour) -> "Reach":
        entries: list[tuple[str, int | None, Contour]] = [(one.name, one.id, one) for one in (tempo, *voice.contours)]
        names = {folded(name) for name, _, _ in entries}
        roles = (("Velocity", voice.velocity), ("PitchBend", voice.bend))
        entries += [(role, None, contour) for role, contour in roles if contour and folded(role) not in names]
        return cls(voice, Index("contour", entries))


class Fields:
    """Fills the fields of instruments that the same voices play. A written link's contour must be in scope for each."""

    def __init__(self, reaches: Sequence[Reach], faults: Faults) -> None:
        self._reaches, self._faults = reaches, faults
        self._by_name: dict[tuple[int, str], ParameterLink | None] = {}
        self._by_reference: dict[str, list[Contour]] = {}

    def written(self, node: Node, number: int) -> ParameterLink:
        reference = node.value("reference")
        attribute = _ATTRIBUTES.get(folded(reference))
        implied = "CONSTANT" if not reference else "ATTRIBUTE" if attribute and not self._all(reference) else "CONTOUR"
        kind, moment = node.value("type", implied), cast(Moment, node.value("moment", "ONSET").lower())
        link = ParameterLink(number, "constant", line=node.line)
        needed = "value" if kind == "CONSTANT" else "reference"
        if node.damaged:
            return link
        if not node.value(needed):
            self._faults.error(node.line, f"the {kind} link for parameter {number} has no {needed}", f"add <{needed}>")
            return link
        self._check_unused(node, kind, attribute or "")
        if kind == "CONSTANT":
            return replace(link, value=node.number("value", 0.0))
        if kind == "CONTOUR":
            name = self._contour(reference, node.line_of("reference"))
            return replace(link, kind="contour", reference=name, moment=moment)
        if not attribute:
            self._refuse_attribute(reference, node.line_of("reference"))
            return link
        unit = cast(PitchUnit, node.value("unit", "hertz"))
        if moment == "curve" and unit == "pch":
            problem = "a table cannot hold a pitch in pch, which jumps at each octave"
            self._faults.error(node.line_of("unit"), problem, "use hertz, key or oct")
        return _attribute(link, attribute, moment, unit)

    def named(self, parameter: Parameter) -> ParameterLink | None:
        """None if the parameter's name says nothing that we know."""
        key = (parameter.id, parameter.name)
        if key not in self._by_name:
            self._by_name[key] = self._infer(parameter)
        return self._by_name[key]

    def _infer(self, parameter: Parameter) -> ParameterLink | None:
        for name, moment, meaning, unit in _readings(parameter.name):
            contours = self._all(name) if not name.isdecimal() else []
            if not contours and meaning in ("Velocity", "PitchBend"):
                roles = (one.voice.velocity if meaning == "Velocity" else one.voice.bend for one in self._reaches)
                contours = [contour for contour in roles if contour]
            if contours and len(contours) == len(self._reaches) and (shared := self._shared_name(contours)):
                return ParameterLink(parameter.id, "contour", shared, moment)
            if (meaning, moment) == ("Key Number", "curve"):
                meaning, unit = "Pitch", "key"
            if meaning in _ATTRIBUTES.values() and (moment != "curve" or (meaning == "Pitch" and unit != "pch")):
                return _attribute(ParameterLink(parameter.id, "attribute"), meaning, moment, unit)
            some = contours or [one for reach in self._reaches for one in reach.contours.matches(name)]
            if some and not name.isdecimal() and all(one.name == some[0].name for one in some):
                resting = float(some[0].exported(np.array(some[0].default)))
                return ParameterLink(parameter.id, "contour", some[0].name, moment, resting)
        return None

    def _all(self, reference: str) -> list[Contour]:
        """Each voice's contour, or nothing if any voice lacks it."""
        if reference not in self._by_reference:
            found = [reach.contours.matches(reference) for reach in self._reaches]
            self._by_reference[reference] = [matches[0] for matches in found] if all(found) else []
        return self._by_reference[reference]

    def _shared_name(self, contours: list[Contour]) -> str | None:
        """The one name under which each voice finds its own."""
        if all(contour.name == contours[0].name for contour in contours):
            return contours[0].name
        for role in ("Velocity", "PitchBend"):
            if all(reach.voice.contour(role) is own for reach, own in zip(self._reaches, contours, strict=True)):
                return role
        return None

    def _contour(self, reference: str, line: int) -> str:
        if contours := self._all(reference):
            if shared := self._shared_name(contours):
                return shared
            names = listed(dict.fromkeys(quoted(contour.name) for contour in contours))
            self._faults.error(line, f"contour {reference} is {names}, by the voice", "give those contours one name")
        elif folded(reference) in _ATTRIBUTES:
            problem = f"{quoted(reference)} is an attribute of the note, not a contour"
            self._faults.error(line, problem, "write <type>ATTRIBUTE</type>")
        elif lacking := next((reach for reach in self._reaches if not reach.contours.matches(reference)), None):
            lacking.contours.find(reference, line, self._faults, f" in scope for voice {quoted(lacking.voice.name)}")
        return reference

    def _refuse_attribute(self, reference: str, line: int) -> None:
        if self._all(reference):
            remedy = "it is a contour, so write <type>CONTOUR</type>"
        elif meant := closest(reference, ATTRIBUTES):
            remedy = f"did you mean {quoted(meant)}?"
        else:
            remedy = f"use {listed(ATTRIBUTES)}"
        self._faults.error(line, f"a note has no attribute {quoted(reference)}", remedy)

    def _check_unused(self, node: Node, kind: str, attribute: str) -> None:
        pitched = kind == "ATTRIBUTE" and "Pitch" in attribute
        used = {
            "reference": kind != "CONSTANT",
            "value": kind == "CONSTANT",
            "moment": kind == "CONTOUR"
            or attribute in ("Pitch", "Release Pitch")
            or node.value("moment") in ("ONSET", "CURVE" if pitched else ""),
            "unit": pitched or (kind == "ATTRIBUTE" and not attribute),
        }
        for setting in (setting for setting, counts in used.items() if node.value(setting) and not counts):
            problem = f"<{setting}>{node.value(setting)[:60]}</{setting}> has no effect on this {kind} link"
            self._faults.warning(node.line_of(setting), problem, "delete it, or link to something that it applies to")


def _attribute(link: ParameterLink, name: str, moment: Moment, unit: PitchUnit) -> ParameterLink:
    """Of a note's attributes, only the pitch moves."""
    if moment == "curve" and "Pitch" in name:
        return replace(link, kind="attribute", reference="Onset Pitch", moment=moment, unit=unit)
    if name == "Release Pitch" or (name, moment) == ("Pitch", "release"):
        return replace(link, kind="attribute", reference="Release Pitch", moment="release", unit=unit)
    return replace(link, kind="attribute", reference="Onset Pitch" if name == "Pitch" else name, unit=unit)


@lru_cache(maxsize=1024)
def _readings(name: str) -> list[tuple[str, Moment, str, PitchUnit]]:
    """A parameter's name as it stands and without a word for its moment, each with its usual meaning."""
    whole = re.sub(r"[()]", "", folded(name))
    stems: list[tuple[str, Moment]] = [(name, "onset")]
    # Csound's variables start with i or k.
    if timed := re.fullmatch("[ik]?({0})(.+)|(.+?)({0})".format("|".join(_MOMENTS)), whole):
        stems.append((timed[2] or timed[3], _MOMENTS[timed[1] or timed[4]]))
    stems += [(stem[1:], moment) for stem, moment in stems if stem[1:].strip() and stem[0] in "ik"]
    return [(stem, moment, *_meaning(whole if stem is name else stem)) for stem, moment in stems]


def _meaning(stem: str) -> tuple[str, PitchUnit]:
    for words, meaning, unit in _MEANINGS:
        if re.fullmatch(f"[ik]?({words})", stem):
            return meaning, unit
    return "", "hertz"
