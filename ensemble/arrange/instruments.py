"""The instruments that we know: what they are called, how they sound and how far they reach."""

from dataclasses import replace
from functools import cache
from typing import Literal, NamedTuple

from ensemble.arrange.instrument_words import alternatives, resembling
from ensemble.config.model import PIZZICATO_PROGRAM, Instrument, Timbre

Family = Literal["Woodwind", "Brass", "Percussion", "Plucked", "Keyboards", "Voices", "Strings"]


class Kind(NamedTuple):
    """A kind of instrument or voice."""

    name: str
    #: Sets of words, parted by commas. A part whose name has all the words of one set is of this kind.
    words: str
    family: Family
    timbre: Timbre
    #: General MIDI, from 1.
    program: int
    #: The sounding keys that a professional reaches.
    lowest: int = 0
    highest: int = 127
    #: Octaves from the written notes to the sound, where that is the custom whatever the key.
    octave: int = 0
    #: The General MIDI percussion key.
    unpitched: int | None = None

    @property
    def swells(self) -> bool:
        """Whether a held note can grow louder."""
        return self.family in ("Woodwind", "Brass", "Voices", "Strings")

    @property
    def pizzicato(self) -> bool:
        return self.family == "Strings"


def _family(family: Family, timbre: Timbre, *rows: tuple[str, str, *tuple[int, ...]]) -> list[Kind]:
    return [Kind(name, words, family, timbre, *numbers) for name, words, *numbers in rows]


def _unpitched(timbre: Timbre, *rows: tuple[str, str, int]) -> list[Kind]:
    return [Kind(name, words, "Percussion", timbre, 1, unpitched=key) for name, words, key in rows]


_TABLE = (
    *_family(
        "Woodwind", "wind",
        ("Flute", "flute", 74, 59, 98),
        ("Piccolo", "piccolo, piccolo flute", 73, 74, 108, 1),
        ("Alto flute", "alto flute", 74, 55, 91),
        ("Bass flute", "bass flute", 74, 48, 84),
        ("Recorder", "recorder, dolce flute", 75, 53, 103),
        ("Bass recorder", "bass recorder, bass dolce flute", 75, 41, 82),
        ("Oboe", "oboe", 69, 58, 93),
        ("Oboe d'amore", "amore oboe", 69, 56, 88),
        ("English horn", "english horn", 70, 52, 84),
        ("Oboe da caccia", "caccia oboe, tenor oboe", 70, 52, 81),
        ("Shawm", "shawm", 69, 36, 86),
        ("Clarinet", "clarinet", 72, 49, 98),
        ("Basset horn", "basset horn, alto clarinet, basset clarinet", 72, 41, 89),
        ("Bass clarinet", "bass clarinet", 72, 34, 82),
        ("Contrabass clarinet", "doublebass clarinet", 72, 22, 70),
        ("Alto saxophone", "saxophone, alto saxophone", 66, 49, 81),
        ("Soprano saxophone", "soprano saxophone", 65, 56, 88),
        ("Tenor saxophone", "tenor saxophone", 67, 44, 76),
        ("Baritone saxophone", "baritone saxophone, bass saxophone", 68, 32, 69),
        ("Bassoon", "bassoon", 71, 34, 76),
        ("Contrabassoon", "contrabassoon, contra bassoon", 71, 22, 60, -1),
    ),
    *_family(
        "Brass", "wind",
        ("Horn", "horn", 61, 34, 79),
        ("Trumpet", "trumpet", 57, 48, 91),
        ("Bass trumpet", "bass trumpet", 57, 40, 74),
        ("Cornet", "cornet", 57, 52, 86),
        ("Cornett", "cornett", 57, 55, 88),
        ("Trombone", "trombone", 58, 34, 77),
        ("Bass trombone", "bass trombone, doublebass trombone", 58, 24, 72),
        ("Tuba", "tuba, doublebass tuba", 59, 24, 67),
        ("Euphonium", "euphonium, tenor tuba, baritone horn", 59, 33, 74),
    ),
    *_family("Percussion", "drum", ("Timpani", "timpani", 48, 36, 60)),
    *_family(
        "Percussion", "keyboard",
        ("Glockenspiel", "glockenspiel", 10, 77, 108, 2),
        ("Vibraphone", "vibraphone", 12, 48, 89),
        ("Marimba", "marimba", 13, 36, 96),
        ("Xylophone", "xylophone", 14, 60, 108, 1),
        ("Tubular bells", "bells", 15, 53, 79),
    ),
    *_unpitched(
        "drum",
        ("Bass drum", "cassa, bass drum, great drum", 36),
        ("Tenor drum", "tenor drum", 47),
        ("Wood block", "woodblock", 76),
        ("Cowbell", "cowbell", 56),
        ("Castanets", "castanets", 75),
    ),
    *_unpitched(
        "noise",
        ("Snare drum", "drum", 38),
        ("Cymbals", "cymbals", 49),
        ("Gong", "gong", 52),
        ("Tambourine", "tambourine, tambourine drum", 54),
        ("Triangle", "triangle", 81),
    ),
    *_family(
        "Plucked", "plucked",
        ("Harp", "harp", 47, 23, 104),
        ("Guitar", "guitar", 25, 38, 83),
        ("Electric guitar", "electric guitar", 28, 38, 88),
        ("Bass guitar", "bass guitar, electric bass, electric bass guitar", 34, 23, 67),
        ("Lute", "lute", 25, 33, 81),
        ("Theorbo", "theorbo", 25, 29, 79),
        ("Mandolin", "mandolin", 26, 48, 93),
        ("Banjo", "banjo", 106, 48, 84),
    ),
    *_family(
        "Keyboards", "keyboard",
        ("Piano", "piano", 1, 21, 108),
        ("Electric piano", "electric piano", 5, 21, 108),
        ("Celesta", "celesta", 9, 48, 108, 1),
    ),
    *_family("Keyboards", "plucked", ("Harpsichord", "harpsichord", 7, 29, 89)),
    *_family(
        "Keyboards", "wind",
        ("Organ", "organ, pedal", 20, 24, 96),
        ("Harmonium", "harmonium", 21, 29, 89),
        ("Accordion", "accordion", 22, 28, 105),
    ),
    *_family(
        "Voices", "voice",
        ("Soprano", "soprano", 53, 57, 89),
        ("Mezzo-soprano", "mezzo, mezzo soprano", 53, 55, 83),
        ("Alto", "alto, contra tenor", 53, 48, 79),
        ("Tenor", "tenor", 53, 45, 74),
        ("Baritone", "baritone, bass baritone", 53, 41, 69),
        ("Bass", "bass", 53, 36, 67),
        ("Voice", "voice", 53, 36, 89),
        ("Chorus", "chorus", 53, 36, 89),
    ),
    *_family(
        "Strings", "bowed",
        ("Violin", "violin", 41, 55, 105),
        ("Viola", "viola, alto violin, tenor violin", 42, 48, 93),
        ("Viola d'amore", "amore viola", 42, 45, 93),
        ("Cello", "cello, bass violin", 43, 36, 88),
        ("Double bass", "doublebass, contra bass, strings bass", 44, 23, 72),
        # The violone of a trio sonata plays at written pitch, where a sampled cello is the nearer sound.
        ("Violone", "violone", 43, 26, 74),
        ("Viol", "viol, viola viol", 43, 33, 81),
        ("Treble viol", "soprano viol, soprano viola viol", 41, 50, 86),
        ("Tenor viol", "tenor viol, alto viol, tenor viola viol, alto viola viol", 42, 43, 81),
        ("Continuo", "continuo", 43, 24, 79),
        ("Strings", "strings", 49, 23, 105),
    ),
)  # fmt: skip
KINDS = {kind.name: kind for kind in _TABLE}
_SIGNATURES = [(frozenset(words.split()), kind) for kind in _TABLE for words in kind.words.split(",")]
#: Words that name an instrument only where no other does: "Trombone basso", "Violino piccolo", "Soprano ripieno".
_YIELDING = {
    "strings": 4, "voice": 3, "chorus": 3, "pedal": 3, "soprano": 2, "mezzo": 2, "alto": 2, "tenor": 2, "baritone": 2,
    "bass": 2, "piccolo": 1, "continuo": 1,
}  # fmt: skip
#: An instrument with the family and timbre of each block of eight General MIDI programs, up to the synthesizers.
_BLOCKS = (
    "Piano", "Vibraphone", "Organ", "Guitar", "Bass guitar", "Strings", "Strings", "Trumpet", "Oboe", "Flute",
)  # fmt: skip


@cache
def recognise(name: str) -> Kind | None:
    """The instrument that a part's name states, or the first if it lists several.

    "Alto" and "Basso" are singers here. Whether they are in a given score is for `casting` to say.
    """
    found = [match for words in alternatives(name) if (match := _best(words))]
    # In "Alto e Tenore Trombone" the instrument is named once, at the end.
    plain = [kind for kind in found if kind.family != "Voices"]
    if plain and found[0].family == "Voices" and plain[0].family in ("Woodwind", "Brass"):
        return plain[0]
    return found[0] if found else None


def misspelt(name: str) -> list[Kind]:
    """The instruments whose names are a slip or two away from a word of `name`, the likeliest first."""
    return [
        kind
        for words in alternatives(name)
        for word in words[:8]
        for meant in resembling(word)
        if (kind := _best([meant, *words]))
    ]


def _best(words: list[str]) -> Kind | None:
    """The match that is least yielding, then has most words, and then comes first in the name."""
    present = set(words)
    matches = (
        (min(_YIELDING.get(word, 0) for word in wanted), -len(wanted), min(map(words.index, wanted)), kind)
        for wanted, kind in _SIGNATURES
        if wanted <= present
    )
    best = min(matches, key=lambda match: match[:3], default=None)
    return best[3] if best else None


def by_program(program: int) -> Kind:
    """The usual instrument for a General MIDI program. One that the table lacks has no limits to its range."""
    if program == KINDS["Voice"].program:
        return KINDS["Voice"]
    like = KINDS[_BLOCKS[(program - 1) // 8] if 1 <= program <= 8 * len(_BLOCKS) else "Piano"]
    other = Kind(f"Program {program}", "", like.family, like.timbre, program)
    return next((kind for kind in _TABLE if kind.program == program and kind.unpitched is None), other)


def compass(instrument: Instrument) -> tuple[int, int] | None:
    """An instrument's lowest and highest sounding key: as its file states, else by its name, else by its program."""
    if instrument.unpitched is not None:
        return None
    if instrument.compass:
        return instrument.compass
    named = recognise(instrument.name)
    alike = [kind for kind in _TABLE if kind.program == instrument.program and kind.unpitched is None]
    # A "Bass" on a cello's program is no singer. A name that is only a voice's yields to the program.
    kinds = [named] if named and (named.family != "Voices" or named in alike) else alike
    return (min(kind.lowest for kind in kinds), max(kind.highest for kind in kinds)) if kinds else None


def with_sound(instrument: Instrument) -> Instrument:
    """An instrument whose file gives it no sound has that of its name, or stays a piano."""
    kind = recognise(instrument.name) if instrument.sound_unstated else None
    if instrument.sound_unstated and instrument.technique and (kind is None or kind.pizzicato):
        return replace(instrument, program=PIZZICATO_PROGRAM)
    return replace(instrument, program=kind.program, unpitched=kind.unpitched) if kind else instrument
