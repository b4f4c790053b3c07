"""Note-list instruments, and the links that fill their parameters."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from typing import Literal, cast

from ensemble.config.faults import Faults, closest, listed, quoted
from ensemble.config.model import (
    ATTRIBUTES, Contour, Instrument, InstrumentLink, NoteListInstrument, Parameter, ParameterLink, PitchUnit, Timbre,
    Voice,
)  # fmt: skip
from ensemble.config.names import Index, numbered
from ensemble.config.schema import folded
from ensemble.config.tree import Node

_ATTRIBUTES = {folded(name): name for name in ATTRIBUTES} | {"pitch": "Onset Pitch"}
_BUILT_IN = ("Onset Amplitude", "Release Amplitude", "Onset Frequency", "Release Frequency", "Accent", "Pan")
_ONSET, _RELEASE = "onset|start|initial|begin", "release|end|final"
#: What a parameter's folded name asks for, once the word for its moment is taken off. Csound names start with i or k.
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


def declared_instruments(block: Node) -> list[Node]:
    return block.each("instrument", "noteListInstrument")


class Orchestra:
    """The note-list instruments of a file. Where it declares none, they are made as its instruments need them."""

    def __init__(self, block: Node, tempo: Contour, voices: Sequence[Voice], faults: Faults) -> None:
        self._tempo, self._voices, self._faults = tempo, voices, faults
        nodes = declared_instruments(block)
        self.instruments = [self._declared(*pair) for pair in zip(nodes, numbered(nodes, faults), strict=True)]
        self._built_in = not nodes
        self._contours: dict[tuple[str, ...], Index[str]] = {}

    def link(self, nodes: list[Node], instruments: list[Instrument]) -> tuple[Instrument, ...]:
        """The instruments, with their links."""
        blocks = [node.child("noteList") for node in nodes]
        if self._built_in:
            blocks = self._supply(blocks, instruments)
        index = Index("note-list instrument", ((one.name, one.id, one) for one in self.instruments))
        players: list[dict[int, Voice]] = [{} for _ in instruments]
        for voice in self._voices:
            for at in (*voice.instruments, *(source.instrument for source in voice.sources)):
                if at is not None:
                    # The voices of one choir share their tuple of contours, so one of them stands for all.
                    players[at].setdefault(id(voice.contours), voice)
        return tuple(
            replace(instrument, links=self._links(block, index, list(voices.values())))
            for instrument, block, voices in zip(instruments, blocks, players, strict=True)
        )

    def _declared(self, node: Node, number: int) -> NoteListInstrument:
        nodes = node.each("parameter")
        fields = dict(zip(numbered(nodes, self._faults, first=4), nodes, strict=True))
        parameters = tuple(Parameter(at, fields[at].value("name"), fields[at].line) for at in sorted(fields))
        timbre = cast(Timbre | None, node.value("timbre") or None)
        return NoteListInstrument(number, node.value("name", f"Instrument {number}"), parameters, timbre, node.line)

    def _supply(self, blocks: list[Node], instruments: list[Instrument]) -> list[Node]:
        """Make the note-list instruments that are asked for by number alone, and one for each instrument without."""
        names: dict[int, str] = {}
        for block, instrument in zip(blocks, instruments, strict=True):
            for link in block.children:
                reference = link.text or link.value("noteListInstrument")
                if re.fullmatch("[1-9][0-9]{0,3}", reference) and not link.each("parameterLink"):
                    names.setdefault(int(reference), instrument.name)
        free = (number for number in count(1) if number not in names)
        supplied = []
        for block, instrument in zip(blocks, instruments, strict=True):
            if not block.children:
                number = next(free)
                names[number] = instrument.name
                block = Node("noteList", {}, 0)
                block.children = [Node("instrumentLink", {"noteListInstrument": str(number)}, 0)]
            supplied.append(block)
        parameters = tuple(Parameter(number, name) for number, name in enumerate(_BUILT_IN, 4))
        self.instruments = [NoteListInstrument(number, names[number], parameters) for number in sorted(names)]
        return supplied

    def _links(self, block: Node, index: Index[NoteListInstrument], voices: list[Voice]) -> tuple[InstrumentLink, ...]:
        links = []
        order = numbered(block.children, self._faults)
        for _, node in sorted(zip(order, block.children, strict=True), key=lambda pair: pair[0]):
            only = str(self.instruments[0].id) if len(self.instruments) == 1 else ""
            reference, line = node.text or node.value("noteListInstrument", only), node.line_of("noteListInstrument")
            if not reference:
                if not node.damaged:
                    remedy = "add <noteListInstrument> with the name or id of one in <ensemble><noteList>"
                    self._faults.error(line, "the link names no note-list instrument", remedy)
            elif target := index.find(reference, line, self._faults, " in <ensemble><noteList>"):
                written = self._paired(node, target)
                parameters = tuple(
                    self._written(written[one.id], one, voices) if one.id in written else self._named(one, node, voices)
                    for one in target.parameters
                )
                delay, duration = node.number("delay", 0.0), node.number("duration", None)
                links.append(InstrumentLink(target, parameters, delay, duration, node.line))
        return tuple(links)

    def _paired(self, link: Node, target: NoteListInstrument) -> dict[int, Node]:
        """The parameter link for each parameter that has one."""
        nodes, declared = link.each("parameterLink"), [parameter.id for parameter in target.parameters]
        if not nodes:
            return {}
        stated = {int(text): node for node in nodes if (text := node.value("id")).isdecimal()}
        if len(stated) == len(nodes) == len(declared) and sorted(stated) != declared:
            # The slip of the article's Listing 7.
            ours, theirs = (", ".join(map(str, sorted(ids)))[:80] for ids in (stated, declared))
            problem = f"links {ours} feed the parameters that {quoted(target.name)} declares as {theirs}, and are paired in order"
            self._faults.warning(nodes[0].line, problem, f"give the links the ids {theirs}, or renumber the parameters")
            return {number: stated[own] for number, own in zip(declared, sorted(stated), strict=True)}
        index = Index("parameter", ((one.name, one.id, one.id) for one in target.parameters))
        paired: dict[int, Node] = {}
        free = (number for number in declared if number not in paired)
        for node in sorted(nodes, key=lambda node: not node.value("id")):
            where = f" in note-list instrument {quoted(target.name)}"
            number = index.find(node.value("id"), node.line, self._faults, where) if node.value("id") else next(free, 0)
            if number is None:
                link.damaged = True
            elif not number:
                self._faults.error(node.line, f"no parameter is left for this link{where}", "declare one more")
            elif paired.setdefault(number, node) is not node:
                problem = f"parameter {number} already has a link, on line {paired[number].line}"
                self._faults.error(node.line, problem, "give this link the id of another parameter")
                link.damaged = True
        return paired

    def _written(self, node: Node, parameter: Parameter, voices: list[Voice]) -> ParameterLink:
        reference, line = node.value("reference"), node.line_of("reference")
        attribute = _ATTRIBUTES.get(folded(reference))
        kind = node.value("type", "CONSTANT" if not reference else "ATTRIBUTE" if attribute else "CONTOUR")
        moment: Literal["onset", "release"] = "release" if node.value("moment") == "RELEASE" else "onset"
        link = ParameterLink(parameter.id, "constant", value=node.number("value", 0.0), line=node.line)
        needed = "value" if kind == "CONSTANT" else "reference"
        if node.damaged:
            return link
        if not node.value(needed):
            self._faults.error(
                node.line, f"the {kind} link for parameter {parameter.id} has no {needed}", f"add <{needed}>"
            )
            return link
        for setting in _unused(kind, attribute):
            if node.value(setting) not in ("", "ONSET", "hertz"):
                problem = f"<{setting}> has no effect on a link to {quoted(reference) if needed == 'reference' else 'a constant'}"
                self._faults.warning(node.line_of(setting), problem, "delete it, or change the link's type")
        if kind == "CONTOUR":
            return replace(link, kind="contour", reference=self._contour(reference, line, voices), moment=moment)
        if kind == "ATTRIBUTE":
            if attribute is None:
                self._faults.error(line, f"a note has no attribute {quoted(reference)}", self._for_attribute(reference))
            if folded(reference) == "pitch" and moment == "release":
                attribute = "Release Pitch"
            unit = cast(PitchUnit, node.value("unit", "hertz"))
            return replace(link, kind="attribute", reference=attribute or "", unit=unit)
        return link

    def _for_attribute(self, reference: str) -> str:
        if any(self._index(voice).matches(reference) for voice in self._voices):
            return "it is a contour, so write <type>CONTOUR</type>"
        meant = closest(reference, ATTRIBUTES)
        return f"did you mean {quoted(meant)}?" if meant else f"use {listed(ATTRIBUTES)}"

    def _index(self, voice: Voice) -> Index[str]:
        """The names that `Voice.contour` knows, and Tempo's."""
        key = (str(id(voice.contours)),)
        if key not in self._contours:
            entries: list[tuple[str, int | None, str]] = [
                (one.name, one.id, one.name) for one in (self._tempo, *voice.contours)
            ]
            names = {folded(entry[0]) for entry in entries}
            roles = ("Velocity", "PitchBend") if voice.bend else ("Velocity",)
            self._contours[key] = Index(
                "contour", entries + [(one, None, one) for one in roles if folded(one) not in names]
            )
        return self._contours[key]

    def _contour(self, reference: str, line: int, voices: list[Voice]) -> str:
        """The name of a contour that all the instrument's voices have."""
        if not voices:
            having = [voice for voice in self._voices if self._index(voice).matches(reference)]
            voices = having[:1] or list(self._voices[:1])
        names = set()
        for voice in voices:
            if folded(reference) in _ATTRIBUTES and not self._index(voice).matches(reference):
                problem = f"{quoted(reference)} is an attribute of the note, not a contour"
                self._faults.error(line, problem, "write <type>ATTRIBUTE</type>")
                return reference
            name = self._index(voice).find(reference, line, self._faults, f" in scope for voice {quoted(voice.name)}")
            if name is None:
                return reference
            names.add(name)
        if len({folded(name) for name in names}) > 1:
            problem = f"contour {reference} is {listed(quoted(name) for name in sorted(names))}, depending on the voice"
            self._faults.error(line, problem, "give those contours one name")
        return min(names, default=reference)

    def _named(self, parameter: Parameter, link: Node, voices: list[Voice]) -> ParameterLink:
        """The link for a parameter that has none, from its name."""
        whole = re.sub(r"[().]", "", folded(parameter.name))
        timed = re.fullmatch(f"[ik]?(?:{_ONSET}|({_RELEASE}))(.+)|(.+?)(?:{_ONSET}|({_RELEASE}))", whole)
        release = bool(timed and (timed[1] or timed[4]))
        choices = [(whole, False), *([(timed[2] or timed[3], release)] if timed else [])]
        for name, late in choices:
            meaning, unit = next(
                ((m, u) for words, m, u in _MEANINGS if re.fullmatch(f"[ik]?({words})", name)), ("", "hertz")
            )
            for reference in (parameter.name if name == whole else name, meaning):
                found = [self._index(voice).matches(reference) for voice in voices]
                if reference and not reference.isdecimal() and found and all(found):
                    return ParameterLink(parameter.id, "contour", found[0][0], "release" if late else "onset")
                if reference == meaning == "Pitch":
                    return ParameterLink(
                        parameter.id, "attribute", f"{'Release' if late else 'Onset'} Pitch", unit=unit
                    )
                if reference == meaning and meaning in ATTRIBUTES:
                    return ParameterLink(parameter.id, "attribute", meaning)
        if voices and not link.damaged:
            problem = f"parameter {parameter.id}, {quoted(parameter.name)}, has no link and no known name, so it is 0"
            remedy = f'give an <instrumentLink> a <parameterLink id="{parameter.id}">, or name it after a contour'
            self._faults.warning(link.line, problem, remedy)
        return ParameterLink(parameter.id, "constant")


def _unused(kind: str, attribute: str | None) -> tuple[str, ...]:
    if kind == "CONSTANT":
        return ("reference", "moment", "unit")
    return ("value",) if kind == "ATTRIBUTE" and "Pitch" in (attribute or "") else ("value", "unit")
