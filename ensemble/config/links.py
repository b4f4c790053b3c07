"""Note-list instruments, and the links from the ensemble's instruments to them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count
from typing import cast

from ensemble import limits
from ensemble.config.faults import Faults, quoted, short
from ensemble.config.fields import Fields, Reach
from ensemble.config.model import (
    Choir,
    Contour,
    Instrument,
    InstrumentLink,
    NoteListInstrument,
    Parameter,
    ParameterLink,
    Source,
    Voice,
)
from ensemble.config.names import Index, numbered
from ensemble.config.tree import Node
from ensemble.instruments import Timbre, named_timbre

_NAMES = ("Onset Amplitude", "Release Amplitude", "Onset Frequency", "Release Frequency", "Accent", "Pan")
_BUILT_IN = tuple(Parameter(number, name) for number, name in enumerate(_NAMES, 4))


def declared_instruments(block: Node) -> list[Node]:
    return block.each("instrument", "noteListInstrument")


def _sharing(choirs: Sequence[Choir], outer: tuple[Source, ...] = ()) -> Iterator[tuple[int, tuple[Source, ...]]]:
    """Each voice's id, and the sources of which it has a share."""
    for choir in choirs:
        yield from ((voice, choir.sources or outer) for voice in choir.voices)
        yield from _sharing(choir.choirs, choir.sources or outer)


class Orchestra:
    """The note-list instruments of a file. Where it declares none, they are made as its instruments need them."""

    def __init__(self, block: Node, nodes: list[Node], instruments: list[Instrument], faults: Faults) -> None:
        self._players, self._faults = list(instruments), faults
        self._blocks = [node.child("noteList") for node in nodes]
        self._fields = 0
        declared = declared_instruments(block)
        numbers = numbered(declared, faults)
        self.instruments = self._own = tuple(map(self._declared, declared, numbers)) or self._supply()
        self._index = Index("note-list instrument", ((one.name, one.id, one) for one in self.instruments))
        #: The links that the file does not write, and where they lead.
        self._unwritten: dict[Node, NoteListInstrument] = {}
        self._starters: dict[tuple[object, ...], NoteListInstrument] = {}
        self._has_file = bool(block.value("orchestra"))

    def add(self, instrument: Instrument, node: Node, timbre: Timbre, velocity: Contour) -> None:
        """Take in one from the catalogue. It comes last, so that it changes no number of the file's own."""
        block = node.child("noteList")
        if not block.children:
            block, link = Node("noteList", {}, 0), Node("instrumentLink", {}, instrument.line)
            block.children = [link]
            if not (self._has_file and self.instruments):
                self._unwritten[link] = self._starter(timbre, velocity)
            if self._has_file:
                self._unwritten[link] = self._nearest(instrument, timbre)
        self._players.append(instrument)
        self._blocks.append(block)

    def linked(self, voices: Sequence[Voice], choirs: Sequence[Choir], tempo: Contour) -> tuple[Instrument, ...]:
        """The ensemble's instruments, with their links."""
        shared: dict[tuple[int, ...], Fields] = {}
        linked = []
        reached = self._reaches(voices, dict(_sharing(choirs)), tempo)
        for instrument, block, reaches in zip(self._players, self._blocks, reached, strict=True):
            fields = shared.setdefault(tuple(reach.voice.id for reach in reaches), Fields(reaches, self._faults))
            linked.append(replace(instrument, links=self._links(block, fields) if reaches else ()))
        return tuple(linked)

    def _starter(self, timbre: Timbre, velocity: Contour) -> NoteListInstrument:
        """One serves a timbre, as long as its amplitudes are on one scale."""
        key = (timbre, velocity.minimum, velocity.maximum, velocity.min_export, velocity.max_export)
        if key not in self._starters:
            taken = {one.id for one in self.instruments}
            free = next(number for number in count(1) if number not in taken)
            self._starters[key] = NoteListInstrument(free, timbre.title(), _BUILT_IN, timbre)
            self.instruments += (self._starters[key],)
        return self._starters[key]

    def _nearest(self, instrument: Instrument, timbre: Timbre) -> NoteListInstrument:
        """Nothing can be added to the user's orchestra, so one of its own plays: of this timbre, or else the first."""
        alike = (one for one in self.instruments if (one.timbre or named_timbre(one.name)) == timbre)
        found = next(alike, self.instruments[0])
        fact = f"in note lists, instr {found.id} of the orchestra plays {quoted(instrument.name)}"
        self._faults.note(instrument.line, fact, "to choose another, give the voice an <instrument> with a <noteList>")
        return found

    def _declared(self, node: Node, number: int) -> NoteListInstrument:
        nodes = node.each("parameter")
        fields = dict(zip(numbered(nodes, self._faults, first=4), nodes, strict=True))
        parameters = tuple(Parameter(at, fields[at].value("name"), fields[at].line) for at in sorted(fields))
        timbre = cast(Timbre | None, node.value("timbre") or None)
        return NoteListInstrument(number, node.value("name", f"Instrument {number}"), parameters, timbre, node.line)

    def _supply(self) -> tuple[NoteListInstrument, ...]:
        """Those that are asked for by number alone, and a linked one for each instrument that asks for none."""
        names: dict[int, str] = {}
        for block, instrument in zip(self._blocks, self._players, strict=True):
            for link in block.children:
                reference = link.text or link.value("noteListInstrument")
                if re.fullmatch("[1-9][0-9]{0,3}", reference) and not link.each("parameterLink"):
                    names.setdefault(int(reference), instrument.name)
        free = (number for number in count(1) if number not in names)
        for at, instrument in enumerate(self._players):
            if not self._blocks[at].children:
                number = next(free)
                names[number] = instrument.name
                self._blocks[at] = Node("noteList", {}, 0)
                self._blocks[at].children = [Node("instrumentLink", {"noteListInstrument": str(number)}, 0)]
        return tuple(NoteListInstrument(number, names[number], _BUILT_IN) for number in sorted(names))

    def _reaches(
        self, voices: Sequence[Voice], shared: dict[int, tuple[Source, ...]], tempo: Contour
    ) -> list[list[Reach]]:
        """For each instrument, one voice of each set of contours that it is played under."""
        known: dict[tuple[object, ...], Reach] = {}
        found: list[dict[int, Reach]] = [{} for _ in self._players]
        for voice in voices:
            key = (voice.contours, voice.velocity, voice.bend)
            reach = known[key] = known.get(key) or Reach.of(voice, tempo)
            for at in (*voice.instruments, *(source.instrument for source in (*voice.sources, *shared[voice.id]))):
                if at is not None:
                    found[at].setdefault(reach.voice.id, reach)
        # An instrument that nobody plays is still checked, as if for a voice that had every contour.
        anyone = []
        if voices and not all(found):
            contours = {contour.name: contour for reach in known.values() for contour in reach.voice.contours}
            bend = next((voice.bend for voice in voices if voice.bend), None)
            anyone.append(Reach.of(replace(voices[0], contours=tuple(contours.values()), bend=bend), tempo))
        return [list(reaches.values()) or anyone for reaches in found]

    def _links(self, block: Node, fields: Fields) -> tuple[InstrumentLink, ...]:
        links = []
        order = numbered(block.children, self._faults)
        for _, node in sorted(zip(order, block.children, strict=True), key=lambda pair: pair[0]):
            if target := self._unwritten.get(node) or self._target(node):
                self._fields += len(target.parameters)
                self._faults.limit(node.line, self._fields, limits.XML_ELEMENTS, "linked note-list fields")
                written = self._paired(node, target)
                parameters = tuple(
                    fields.written(written[one.id], one.id) if one.id in written else self._named(one, node, fields)
                    for one in target.parameters
                )
                delay, duration = node.number("delay", 0.0), node.number("duration", None)
                links.append(InstrumentLink(target, parameters, delay, duration, node.line))
        return tuple(links)

    def _target(self, link: Node) -> NoteListInstrument | None:
        line = link.line_of("noteListInstrument")
        if reference := link.text or link.value("noteListInstrument"):
            return self._index.find(reference, line, self._faults, " in <ensemble><noteList>")
        if len(self._own) == 1 and self._own[0].line:
            return self._own[0]
        if not link.damaged:
            remedy = "add <noteListInstrument> with the name or id of one in <ensemble><noteList>"
            self._faults.error(line, "the link names no note-list instrument", remedy)
        return None

    def _named(self, parameter: Parameter, link: Node, fields: Fields) -> ParameterLink:
        if found := fields.named(parameter):
            return found
        if not link.damaged:
            problem = f"parameter {parameter.id}, {quoted(parameter.name)}, has no link and no known name, so it is 0"
            remedy = f'give an <instrumentLink> a <parameterLink id="{parameter.id}">, or name it after a contour'
            self._faults.warning(link.line, problem, remedy)
        return ParameterLink(parameter.id, "constant")

    def _paired(self, link: Node, target: NoteListInstrument) -> dict[int, Node]:
        """The parameter link for each parameter that has one."""
        nodes, declared = link.each("parameterLink"), [parameter.id for parameter in target.parameters]
        stated = {int(text): node for node in nodes if (text := node.value("id")).isdecimal()}
        if len(stated) != len(nodes) or len(nodes) != len(declared) or sorted(stated) == declared:
            return self._matched(link, target) if nodes else {}
        # The slip of the article's Listing 7.
        ours, theirs = (short(", ".join(map(str, sorted(ids)))) for ids in (stated, declared))
        problem = f"links {ours} feed the parameters {theirs} of {quoted(target.name)}, and are paired in order"
        self._faults.warning(nodes[0].line, problem, f"give the links the ids {theirs}, or renumber the parameters")
        return {number: stated[own] for number, own in zip(declared, sorted(stated), strict=True)}

    def _matched(self, link: Node, target: NoteListInstrument) -> dict[int, Node]:
        index = Index("parameter", ((one.name, one.id, one.id) for one in target.parameters))
        where = f" in note-list instrument {quoted(target.name)}"
        paired: dict[int, Node] = {}
        free = (parameter.id for parameter in target.parameters if parameter.id not in paired)
        for node in sorted(link.each("parameterLink"), key=lambda node: not node.value("id")):
            reference = node.value("id")
            number = index.find(reference, node.line, self._faults, where) if reference else next(free, None)
            if not number and not reference:
                self._faults.error(node.line, f"no parameter is left for this link{where}", "declare one more")
            elif number and paired.setdefault(number, node) is not node:
                problem = f"parameter {number} already has a link, on line {paired[number].line}"
                self._faults.error(node.line, problem, "give this link the id of another parameter")
            link.damaged |= paired.get(number or 0) is not node
        return paired
