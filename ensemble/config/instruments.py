"""Instruments, and which of them each voice can play."""

from ensemble.config.faults import Faults, quoted
from ensemble.config.model import Instrument
from ensemble.config.names import Index, described, numbered
from ensemble.config.schema import folded
from ensemble.config.supplying import Supply
from ensemble.config.tree import Node
from ensemble.config.values import read_key
from ensemble.instruments import PIZZICATO_PROGRAM
from ensemble.instruments.players import nearest_names, unnumbered


def read_instruments(nodes: list[Node], faults: Faults) -> list[Instrument]:
    """The instruments, as yet without their note-list links."""
    return [_instrument(node, number, faults) for node, number in zip(nodes, numbered(nodes, faults), strict=True)]


def _instrument(node: Node, number: int, faults: Faults) -> Instrument:
    midi, name = node.child("midi"), node.value("name", f"Instrument {number}")
    program = midi.whole("program", Instrument.program)
    plucked = program == PIZZICATO_PROGRAM or "pizz" in name.casefold()
    return Instrument(
        number,
        name,
        technique="pizzicato" if node.value("technique", "pizzicato" if plucked else "") == "pizzicato" else "",
        words=tuple(word.text for word in node.each("word")),
        bank=midi.whole("bank", Instrument.bank),
        program=program,
        sound_unstated=not (midi.value("program") or midi.value("unpitched")),
        volume=midi.number("volume", Instrument.volume),
        pan=midi.number("pan", Instrument.pan),
        elevation=midi.number("elevation", Instrument.elevation),
        unpitched=midi.whole("unpitched", None),
        compass=_compass(node.child("range"), faults),
        line=node.line,
    )


def _compass(node: Node, faults: Faults) -> tuple[int, int] | None:
    if not node.attributes:
        return None
    low, high = node.value("low", "0"), node.value("high", "127")
    if read_key(low) > read_key(high):
        faults.error(node.line, f"the range runs down, from {low} to {high}", "put low below high (C4 is middle C)")
    return read_key(low), read_key(high)


def or_renamed(remedy: str, voice: Node) -> str:
    """The remedy for a voice without an instrument, with the names in the catalogue that are nearest to its own."""
    close = nearest_names(unnumbered(voice.value("name")))
    return f"{remedy}, or call the voice {' or '.join(map(quoted, close)) if close else 'after its instrument'}"


class Casting:
    """Settles each voice's instruments, from the instruments' lists of voices, the voice's own choice and its name.

    `shared` has the sources of each voice's choir. What `supply` makes is counted after the file's `instruments`.
    """

    def __init__(
        self,
        nodes: list[Node],
        instruments: list[Instrument],
        voices: dict[Node, int],
        shared: dict[Node, list[Node]],
        supply: Supply,
        faults: Faults,
    ) -> None:
        self._nodes, self._shared, self._supply = nodes, shared, supply
        self._instruments, self._faults = instruments, faults
        self.index = Index("instrument", ((one.name, one.id, at) for at, one in enumerate(instruments)))
        #: For each voice, the instruments that list it and the elements with which they do.
        self._listed: dict[Node, dict[int, Node]] = {voice: {} for voice in voices}
        by_name = Index("voice", ((voice.value("name"), number, voice) for voice, number in voices.items()))
        #: Whether a voice may be unlisted only because of an error that is already reported.
        self._unsure = any(node.damaged for node in nodes) or bool(faults.dropped)
        for at, node in enumerate(nodes):
            for entry in node.each("voice"):
                if voice := by_name.find(entry.text, entry.line, faults):
                    self._listed[voice].setdefault(at, entry)
                self._unsure |= len(by_name.matches(entry.text)) != 1
        self._open = [at for at, node in enumerate(nodes) if not node.each("voice")]
        #: The file's own open instruments by folded name. Of two with one name, the first counts.
        self._namesakes = {folded(instruments[at].name): at for at in reversed(self._open) if nodes[at].line}
        sourced = {source.value("instrument") for voice in voices for source in self._sources(voice)}
        self._guests = {at for reference in sourced for at in self.index.matches(reference)}
        #: The instruments for voices that none lists. One that a source calls for is there for that purpose.
        self._spare = [at for at in self._open if at not in self._guests] or self._open

    def of(self, voice: Node) -> tuple[int, ...]:
        """The voice's instruments, its default first."""
        listed = self._listed[voice]
        chosen = self._chosen(voice)
        if not listed:
            return self._unlisted(voice) if chosen is None else (chosen,)
        if chosen is None:
            chosen = min(listed, key=lambda at: (not listed[at].flag("default", True), self._special(at)))
        return (chosen, *(at for at in listed if at != chosen))

    def note_idle(self, played: set[int]) -> None:
        """Tell of an instrument that may have been meant for a voice which has taken the catalogue's."""
        followed = {node for _, node, _ in self._supply.made}
        for at in sorted(set(self._namesakes.values()) - played - self._guests) if followed else ():
            if (node := self._nodes[at]) not in followed:
                remedy = "give it the name of a voice, or list the voice in it with <voice>"
                self._faults.note(node.line, f"no voice plays {described(node)}", remedy)

    def _sources(self, voice: Node) -> list[Node]:
        return [*self._shared[voice], *voice.each("source")]

    def _special(self, at: int) -> bool:
        return bool(self._instruments[at].technique or self._instruments[at].words)

    def _chosen(self, voice: Node) -> int | None:
        """The default instrument, if the file names one."""
        listed = self._listed[voice]
        claims = [(at, entry.line) for at, entry in listed.items() if entry.flag("default", False)]
        element = voice.child("defaultInstrument")
        for reference, line in ((voice.attributes.get("defaultInstrument"), voice.line), (element.text, element.line)):
            if not reference or (at := self.index.find(reference, line, self._faults)) is None:
                continue
            claims.append((at, line))
            if at not in listed and not self._unsure and not (len(self._instruments) == 1 and self._open):
                instrument = self._instruments[at]
                problem = f"the default instrument of {described(voice)}, {quoted(instrument.name)}, does not list it"
                remedy = f"add <voice>{voice.value('name')}</voice> to the instrument on line {instrument.line}"
                self._faults.error(line, problem, remedy)
                return at
        for at, line in claims:
            if at != claims[0][0]:
                names = " and ".join(quoted(self._instruments[one].name) for one in (claims[0][0], at))
                problem = f"{described(voice)} has two default instruments, {names}"
                self._faults.error(line, problem, f"keep either this one or the one on line {claims[0][1]}")
        return claims[0][0] if claims else None

    def _unlisted(self, voice: Node) -> tuple[int, ...]:
        name, sharing, known = voice.value("name"), bool(self._shared[voice]), voice in self._supply.players
        namesakes = (at for at in self.index.matches(name) if folded(self._instruments[at].name) == folded(name))
        namesake = next((at for at in namesakes if at in self._open and self._nodes[at].line), None)
        if namesake is None and sharing:
            namesake = self._namesakes.get(folded(unnumbered(name)))
        if namesake is not None and not (sharing and known):
            return (namesake, *(other for other in self._spare if other != namesake and self._special(other)))
        sources = [source.value("instrument") for source in self._sources(voice)]
        if namesake is None and sources and all(sources) and (named := self.index.matches(sources[0])):
            return (named[0],)
        ordinary = [at for at in self._spare if not self._special(at)] or self._spare
        if known and (sharing or len(ordinary) != 1 or not self._nodes[ordinary[0]].line):
            return self._supplied(voice)
        if len(ordinary) == 1:
            return (ordinary[0], *(at for at in self._spare if at != ordinary[0]))
        if not self._unsure:
            problem = f"no instrument lists {described(voice)}"
            remedy = or_renamed(f"add <voice>{name}</voice> to the <instrument> that should play it", voice)
            if ordinary:
                problem += f", so it plays {quoted(self._instruments[ordinary[0]].name)}"
                self._faults.warning(voice.line, problem, remedy)
            elif not voice.value("defaultInstrument"):
                self._faults.error(voice.line, problem, remedy)
        return (ordinary[0] if ordinary else 0,)

    def _supplied(self, voice: Node) -> tuple[int, ...]:
        open_ones = {name: (self._instruments[at], self._nodes[at]) for name, at in self._namesakes.items()}
        made = self._supply.add(voice, open_ones, max((one.id for one in self._instruments), default=0))
        return tuple(len(self._instruments) + at for at in made)
