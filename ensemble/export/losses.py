"""What a page has and a format does not. Each such kind earns one note.

A writer names the kinds that it keeps, and every other is reported, so a kind that is new to the model is never
dropped in silence.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from ensemble.diagnostics import Report
from ensemble.instruments import is_pizzicato
from ensemble.score import Barline, Direction, Mark, Metre, Note, Part, Score
from ensemble.score.pitch import ALTERS
from ensemble.score.signs import Attributes, Figures

_Thing = Note | Direction | Barline | Attributes | Figures

#: What MusicXML keeps, and some other format does not.
_IN_MUSICXML = {
    "dashes": "leaves out the dashes after a word",
    "slide": "leaves out slides",
    "half tie": "leaves out half ties and ties that lead nowhere",
    "tie across voices": "leaves out ties from one voice into another",
    "slur across voices": "ends a slur into another voice on its own voice, or leaves it out",
    "glissando-start": "leaves out glissandi",
    "grace slash": "leaves out the slash of a grace note",
    "accidental-above": "puts an accidental before its note, and never above it",
    "second accidental": "leaves out the lower of an ornament's two accidentals",
    "extender": "leaves out the line that extends a syllable",
    "old head": "gives mensural notes modern heads",
    "microtone": "writes a microtone as the nearest ordinary pitch",
    "rare accidental": "writes an arrow, a triple or any other rare accidental as a usual one",
    "tremolo strokes": "does not say how many strokes a tremolo has",
    "tremolo-start": "writes a tremolo between two chords as the two chords",
    "falling arpeggio": "does not say that an arpeggio runs downward",
    "caesura": "leaves out caesuras",
    "inverted-turn": "leaves out inverted turns",
    "stopped": "leaves out the + of a stopped note",
    "snap-pizzicato": "leaves out the sign for a snap pizzicato",
    "new instrument": "does not say that a part changes instrument",
    "unseen metre": "prints a time signature where the source shows none",
    "far key": "writes a key of more than seven sharps or flats with seven, and the rest on the notes",
    "other fingering": "leaves out a fingering that is no number up to 5",
    "tie across a gap": "does not hold a tie to a note that comes only after a gap",
    "rare clef": "writes the nearest clef that it has",
    "long tuplet": "does not give a tuplet's numbers above 35",
    "many tracks": "does not number a part's voices beyond the ninth",
    "many staves": "puts the notes of a part's tenth and further staves on its first",
    "many slurs": "leaves out a slur where four are open in its voice",
    "drum": "does not say which drum a note is for",
    "chord-symbol": "leaves out chord symbols",
    "coda": "leaves out coda signs",
    "instant line": "leaves out a wedge, pedal or octave line that ends where it begins",
    "repeat count": "does not say that a repeat is played more than twice",
    "dotted bar line": "draws a dotted bar line as a plain one",
    "single number": "writes a time signature of one number as a fraction",
    "doubling": "does not say that a part also sounds an octave below",
    "new transposition": "does not say that a part's transposition changes",
    "editorial slur": "draws an editor's slurs, ties, figures and accidentals like the source's own",
}
#: What only MuseData keeps.
_IN_MUSEDATA = {
    "editorial mark": "draws an editor's dynamics, words and marks like the source's own",
    "editorial key": "does not set an editor's sharps or flats apart in a key signature",
    "mensural sign": "writes a mensural sign as a modern metre",
    "footnote": "leaves out footnotes",
}
_WORDING = {
    **{kind: (fact, "write musicxml to keep this") for kind, fact in _IN_MUSICXML.items()},
    **{kind: (fact, "write musedata to keep this") for kind, fact in _IN_MUSEDATA.items()},
    "far octave": ("moves a note below C0 or above B9 into the nearest octave that it has", "transpose the part"),
    "several movements": (
        "joins the movements into one, in which a repeat or a da capo may lead back too far",
        "write each by itself with --movement",
    ),
    "nested repeat": (
        "has a repeat inside another, and MuseScore 3 goes back only to the nearer sign",
        "listen to the MIDI file for the right order",
    ),
    "jump inside a bar": (
        "has a return that starts or ends under a held note, which MuseScore 3 moves to a bar line",
        "listen to the MIDI file for the right order",
    ),
    "drums and pitches": (
        "has a part with both pitched and unpitched notes, which MuseScore 3 plays all on drums",
        "give the drums a voice and a part of their own",
    ),
}
#: Kinds that are reported under another's name.
_ALIASES = {
    "back-tie-over": "half tie", "back-tie-under": "half tie", "glissando-stop": "glissando-start",
    "tremolo-stop": "tremolo-start",
}  # fmt: skip
#: What every format writes. The reader has warned of an unknown mark.
_ALWAYS = frozenset((
    "slur-start", "slur-stop", "tie", "tie-end", "tuplet-start", "tuplet-stop", "dynamic", "fingering", "grand-pause",
    "cautionary", "unknown", "heading", "words", "rehearsal", "segno", "crescendo", "diminuendo", "pedal", "ottava",
))  # fmt: skip
#: Directions that are not printed, or that stand for something else here: a line, or a tie.
_UNPRINTED = ("sound-", "listed-tempo", "layout", "wedge-", "dashes-", "pedal-", "shift-", "tie-stop")


def _loose_ties(part: Part) -> Iterator[Note]:
    loose = {tie.first for tie in part.ties if not tie.last}
    return (note for note in (part.notes if loose else ()) if note.id in loose)


def _metres(part: Part, wanted: Callable[[Metre], bool]) -> Iterator[Attributes]:
    return (change for change in part.attributes if change.metre and wanted(change.metre))


def _new_transpositions(part: Part) -> Iterator[Attributes]:
    fifths = 0
    for change in part.attributes:
        if change.transposition is not None:
            if change.time and change.transposition.fifths != fifths:
                yield change
            fifths = change.transposition.fifths


def _editorial(part: Part, *, slurs: bool) -> Iterator[_Thing]:
    for note in part.marked:
        for mark in note.marks:
            if mark.level and mark.kind != "slur-stop" and (mark.kind in ("slur-start", "tie", "cautionary")) == slurs:
                yield note
    if slurs:
        yield from (stack for stack in part.figures if any(figure.level for figure in stack.figures))
    else:
        yield from (found for found in (*part.directions, *(one.start for one in part.spanners)) if found.level)


def _marked(part: Part, wanted: Callable[[Mark], bool]) -> list[Note]:
    return [note for note in part.marked if any(map(wanted, note.marks))]


def _new_instruments(part: Part) -> Iterator[Note]:
    """Where a part that states several goes from one to another. Words say where it plucks."""
    if sum(not is_pizzicato(one) for one in part.instruments) > 1:
        notes = [note for note in part.notes if note.pitch and not note.drum]
        yield from (note for before, note in pairwise(notes) if note.instrument != before.instrument)


def _rare_accidentals(part: Part) -> Iterator[Note]:
    signed = (note for note in part.notes if note.glyph.accidental and note.glyph.accidental not in ALTERS)
    return (note for note in signed if note.pitch and note.glyph.accidental != note.pitch.accidental)


def _footnoted(part: Part) -> Iterator[_Thing]:
    signs: tuple[Direction | Barline | Attributes | Figures, ...]
    signs = (*part.directions, *part.barlines, *part.attributes, *part.figures)
    if part.footnotes:
        yield from [note for note in part.notes if note.glyph.footnote]
        yield from (sign for sign in signs if sign.footnote)


#: Where a part has each kind that is no mark, direction or line.
_FINDERS: dict[str, Callable[[Part], Iterable[_Thing]]] = {
    "half tie": _loose_ties,
    "grace slash": lambda part: [note for note in part.notes if note.glyph.slash],
    "second accidental": lambda part: [note for note in part.marked for one in note.marks if one.upper and one.lower],
    "extender": lambda part: [note for note in part.notes for one in note.lyrics if one.extend and one.text],
    "old head": lambda part: [note for note in part.notes if note.glyph.style == "old" and note.pitch],
    "microtone": lambda part: [note for note in part.notes if note.pitch and note.pitch.cents],
    "rare accidental": _rare_accidentals,
    "tremolo strokes": lambda part: _marked(part, lambda mark: mark.kind == "tremolo" and bool(mark.value)),
    "falling arpeggio": lambda part: _marked(part, lambda mark: mark[:2] == ("arpeggio", "down")),
    "new instrument": _new_instruments,
    "unseen metre": lambda part: _metres(part, lambda metre: metre.hidden or metre.symbol == "free"),
    "drum": lambda part: [note for note in part.notes if note.drum],
    "far octave": lambda part: [note for note in part.notes if note.pitch and not 0 <= note.pitch.octave <= 9],
    "instant line": lambda part: [one.start for one in part.spanners if one.stop.time <= one.start.time],
    "repeat count": lambda part: [line for line in part.barlines if line.times > 2],
    "dotted bar line": lambda part: [line for line in part.barlines if line.style == "dotted"],
    "single number": lambda part: _metres(part, lambda metre: metre.symbol == "single-number"),
    "mensural sign": lambda part: _metres(part, lambda metre: metre.is_mensural),
    "editorial key": lambda part: [change for change in part.attributes if change.key and change.key.editorial],
    "doubling": lambda part: [change for change in part.attributes if change.doubled],
    "new transposition": _new_transpositions,
    "editorial slur": lambda part: _editorial(part, slurs=True),
    "editorial mark": lambda part: _editorial(part, slurs=False),
    "footnote": _footnoted,
}
#: The kinds that are no mark or direction, for a format that keeps all or most of them.
DETAILS = frozenset(_FINDERS)
MUSEDATA_ONLY = frozenset(_IN_MUSEDATA)


class Losses(NamedTuple):
    """For the format called `name`, which `keeps` some kinds of marks, directions, lines and details."""

    name: str
    keeps: frozenset[str]
    score: Score
    report: Report

    def find(self) -> None:
        for part in self.score.parts:
            for kind, thing in self._lost(part):
                self.note(kind, part, thing)

    def note(self, kind: str, part: Part, thing: _Thing) -> None:
        """Also for a writer that finds a loss only as it lays the music out."""
        kind = _ALIASES.get(kind, kind)
        fact, remedy = _WORDING.get(kind) or (f'leaves out the sign "{kind}"', "add it in a notation program")
        self.report.note(self._file(part, thing), thing.line, f"the {self.name} output {fact}", remedy)

    def _lost(self, part: Part) -> Iterator[tuple[str, _Thing]]:
        kept = self.keeps | _ALWAYS
        yield from ((mark.kind, note) for note in part.marked for mark in note.marks if mark.kind not in kept)
        yield from ((one.kind, one.start) for one in part.spanners if one.kind not in kept)
        yield from ((one.kind, one) for one in part.directions if not self.writes(one))
        yield from ((kind, thing) for kind, finder in _FINDERS.items() if kind not in kept for thing in finder(part))

    def writes(self, found: Direction) -> bool:
        return found.kind in _ALWAYS or found.kind in self.keeps or found.kind.startswith(_UNPRINTED)

    def _file(self, part: Part, thing: _Thing) -> str:
        if isinstance(thing, Note):
            return self.score.file_of(thing.id) if thing.id else part.file
        sources = (one.position for one in part.origins if one.start <= thing.time < one.end)
        return next((self.score.files[position] for position in sources), part.file)
