"""A part's entry in the part list: its names, and the instruments that its notes refer to."""

from dataclasses import dataclass, field

from ensemble.instruments import drum_called
from ensemble.readers.musicxml.source import Element, Source, decimal, line_of, text_of
from ensemble.score import Pitch, StatedInstrument
from ensemble.text import plain_words

_DRUM_CHANNEL = 10


@dataclass
class Players:
    name: str
    short_name: str
    line: int
    instruments: list[StatedInstrument] = field(default_factory=list)
    #: By an instrument's id: its present index in `instruments`, or its General MIDI percussion key.
    pitched: dict[str, int] = field(default_factory=dict)
    drums: dict[str, int] = field(default_factory=dict)
    on_drum_channel: bool = False

    def index(self, name: str) -> int | None:
        """As `Note.instrument` has it, for a note that gives this id or none."""
        return self.pitched.get(name, next(iter(self.pitched.values()), 0)) or None

    def drum(self, name: str, place: Pitch, head: str) -> int | None:
        """The key for an unpitched note that gives this id or none. Sibelius and Dorico only name their drums."""
        if name in self.drums or (self.drums and name not in self.pitched):
            return self.drums.get(name, next(iter(self.drums.values())))
        own = self.instruments[self.index(name) or 0] if self.instruments else StatedInstrument()
        return drum_called((own.name, own.sound, self.name), place, crossed=head == "x")

    def change(self, sound: Element, source: Source, *, opening: bool) -> None:
        """Follow a `sound` element's new instruments. Before the first note they replace those of the part list."""
        for name, stated in _stated(sound, "instrument-change", self, source).items():
            old = self.instruments[self.pitched[name]] if name in self.pitched else StatedInstrument()
            if stated == StatedInstrument() or (not stated.name and not stated.sound and stated.program == old.program):
                continue
            if opening and name in self.pitched:
                self.instruments[self.pitched[name]] = stated._replace(name=stated.name or old.name)
                continue
            self.instruments = self.instruments or [StatedInstrument()] * (not opening)
            alike = (at for at, one in enumerate(self.instruments) if stated in (one, one._replace(name="", sound="")))
            self.pitched[name] = next(alike, len(self.instruments))
            self.instruments += [stated] * (self.pitched[name] == len(self.instruments))


def read_players(entry: Element, source: Source) -> Players:
    players = Players(text_of(entry.find("part-name")), text_of(entry.find("part-abbreviation")), line_of(entry))
    for name, stated in _stated(entry, "score-instrument", players, source).items():
        players.pitched[name] = len(players.instruments)
        players.instruments.append(stated)
    if not any(map(any, players.instruments)):
        players.instruments, players.pitched = [], {}
    # Finale's name for a part that has none.
    if players.name in ("", "MusicXML Part"):
        players.name = text_of(entry.find("score-instrument/instrument-name"))
    return players


def _stated(parent: Element, tag: str, players: Players, source: Source) -> dict[str, StatedInstrument]:
    """The pitched instruments by their ids. Drums go straight into `players`."""
    found = {
        one.get("id", ""): StatedInstrument(
            text_of(one.find("instrument-name")).replace("\n", " "),
            sound=plain_words(one.findtext("instrument-sound") or ""),
        )
        for one in parent.iterfind(tag)
    }
    # A part that a library of samples plays has program 1, whatever its instrument.
    sampled = parent.find("*/virtual-instrument") is not None or any(map(text_of, parent.iterfind("midi-device")))
    unset = ["1"] * sampled
    for midi in parent.iterfind("midi-instrument"):
        name = midi.get("id", "")
        players.on_drum_channel |= decimal(midi.findtext("midi-channel")) == _DRUM_CHANNEL
        if key := source.whole(midi.find("midi-unpitched"), 1, 128, 0):
            players.drums[name] = key - 1
            found.pop(name, None)
        elif (midi.findtext("midi-program") or "0").strip() not in ("0", *unset):
            program = source.whole(midi.find("midi-program"), 1, 128, None)
            found[name] = found.get(name, StatedInstrument())._replace(program=program)
    return found
