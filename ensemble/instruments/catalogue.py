"""The instruments that we know: what they are called, how they sound and how far they reach."""

from bisect import bisect_left
from typing import Literal, NamedTuple

#: General MIDI's pizzicato strings, from 1.
PIZZICATO_PROGRAM = 46

#: The sounds of the starter orchestras.
Timbre = Literal["bowed", "plucked", "keyboard", "wind", "voice", "drum", "noise"]
Family = Literal["Woodwind", "Brass", "Percussion", "Plucked", "Keyboards", "Voices", "Strings"]
#: The way from one note to another: without steps, or by the notes that the player can sweep.
Glissando = Literal["bend", "white keys", "scale", "chromatic"]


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

    @property
    def glissando(self) -> Glissando:
        if self.family in ("Strings", "Voices") or self.name in ("Trombone", "Bass trombone", "Timpani"):
            return "bend"
        if self.family in ("Keyboards", "Percussion"):
            return "white keys"
        return "scale" if self.name == "Harp" else "chromatic"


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
        # A source may have any of these an octave from its sound, so they keep the widest range.
        ("Sopranino recorder", "sopranino recorder", 75, 53, 103),
        ("Soprano recorder", "soprano recorder, soprano dolce flute", 75, 53, 103),
        ("Alto recorder", "alto recorder, alto dolce flute", 75, 53, 103),
        ("Tenor recorder", "tenor recorder, tenor dolce flute", 75, 53, 103),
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
        ("Guitar", "guitar", 25, 38, 83, -1),
        ("Electric guitar", "electric guitar", 28, 38, 88, -1),
        ("Bass guitar", "bass guitar, electric bass, electric bass guitar", 34, 23, 67, -1),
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
        ("Tenor", "tenor", 53, 45, 74, -1),
        ("Baritone", "baritone, bass baritone", 53, 41, 69, -1),
        ("Bass", "bass", 53, 36, 67, -1),
        ("Voice", "voice", 53, 36, 89),
        ("Chorus", "chorus", 53, 36, 89),
    ),
    *_family(
        "Strings", "bowed",
        ("Violin", "violin", 41, 55, 105),
        ("Viola", "viola, alto violin, tenor violin", 42, 48, 93),
        ("Viola d'amore", "amore viola", 42, 45, 93),
        ("Cello", "cello, bass violin", 43, 36, 88),
        ("Double bass", "doublebass, contra bass", 44, 23, 72, -1),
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
#: The last General MIDI program of each run that sounds alike, with its family and timbre.
_PROGRAMS: tuple[tuple[int, Family, Timbre], ...] = (
    (8, "Keyboards", "keyboard"), (16, "Percussion", "keyboard"), (24, "Keyboards", "wind"), (40, "Plucked", "plucked"),
    (45, "Strings", "bowed"), (47, "Strings", "plucked"), (52, "Strings", "bowed"), (55, "Voices", "voice"),
    (56, "Strings", "wind"), (64, "Brass", "wind"), (80, "Woodwind", "wind"), (88, "Keyboards", "wind"),
    (104, "Keyboards", "bowed"), (109, "Plucked", "plucked"), (110, "Woodwind", "wind"), (111, "Strings", "bowed"),
    (112, "Woodwind", "wind"), (115, "Percussion", "keyboard"), (119, "Percussion", "drum"),
    (128, "Percussion", "noise"),
)  # fmt: skip


def with_program(program: int) -> list[Kind]:
    """The instruments that a General MIDI program stands for."""
    return [kind for kind in _TABLE if kind.program == program and kind.unpitched is None]


def by_program(program: int) -> Kind:
    """The usual instrument for a General MIDI program. One that the table lacks has no limits to its range."""
    if program == KINDS["Voice"].program:
        return KINDS["Voice"]
    _, family, timbre = _PROGRAMS[bisect_left(_PROGRAMS, (min(program, 128),))]
    return next(iter(with_program(program)), Kind(f"Program {program}", "", family, timbre, program))
