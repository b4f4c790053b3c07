"""A few bars of MusicXML in a line or two, for what MuseData cannot say."""

import re
from fractions import Fraction

from ensemble.diagnostics import Report
from ensemble.interpret import interpret
from ensemble.readers.musicxml import read_text
from tests import support

_TYPES = {4: "whole", 3: "half.", 2: "half", 1.5: "quarter.", 1: "quarter", 0.5: "eighth", 0.25: "16th"}
#: Enough for tuplets of 3, 5, 7 and 11.
DIVISIONS = 4 * 3 * 5 * 7 * 11


def note(pitch, quarters=1, notations="", *, on="", drawn=None, sign="", tie="", voice=1, more="", attributes=""):
    """`pitch` is "C4", "C4+0.5" with an alteration, "xC5" for an unpitched note, and after a blank joins a chord.

    `on` is an instrument's id, and `drawn` the quarters of its note value in a tuplet.
    """
    chord, unpitched, step, octave, alter = re.fullmatch(r"( ?)(x?)([A-G])(\d)(.*)", pitch).groups()
    place = f"<pitch><step>{step}</step><alter>{alter or 0}</alter><octave>{octave}</octave></pitch>"
    if unpitched:
        place = f"<unpitched><display-step>{step}</display-step><display-octave>{octave}</display-octave></unpitched>"
    value, ratio = _TYPES[drawn or quarters], Fraction(drawn or quarters) / Fraction(quarters)
    tuplet = f"<actual-notes>{ratio.numerator}</actual-notes><normal-notes>{ratio.denominator}</normal-notes>"
    pieces = (
        "<chord/>" * bool(chord) + more + place,
        f"<duration>{round(quarters * DIVISIONS)}</duration>",
        tie and f'<tie type="{tie}"/>',
        on and f'<instrument id="{on}"/>',
        f"<voice>{voice}</voice><type>{value.rstrip('.')}</type>{'<dot/>' * value.count('.')}",
        sign and f"<accidental>{sign}</accidental>",
        f"<time-modification>{tuplet}</time-modification>" * (ratio != 1),
        "<notations>" + notations + (tie and f'<tied type="{tie}"/>') + "</notations>",
    )
    return f"<note {attributes}>{''.join(pieces)}</note>\n"


def instrument(id, name="", program=None, sound="", drum=None):
    """`drum` is a General MIDI key, which MusicXML counts from 1."""
    sound = sound and f"<instrument-sound>{sound}</instrument-sound>"
    midi = f"<midi-program>{program}</midi-program>" * bool(program)
    midi += f"<midi-unpitched>{drum + 1}</midi-unpitched>" if drum else ""
    return (
        f'<score-instrument id="{id}"><instrument-name>{name}</instrument-name>{sound}</score-instrument>',
        f'<midi-instrument id="{id}">{midi}</midi-instrument>',
    )


def part(*music, name="Solo", instruments=(), clef="G2", fifths=0):
    """`clef` may end in an octave change, as "G2-1" does. "|" is a bar line."""
    sign = f"<sign>{clef[0]}</sign><line>{clef[1]}</line><clef-octave-change>{clef[2:] or 0}</clef-octave-change>"
    opening = (
        f"<attributes><divisions>{DIVISIONS}</divisions><key><fifths>{fifths}</fifths></key>"
        "<time><beats>4</beats><beat-type>4</beat-type></time>"
        f"<clef>{'<sign>percussion</sign>' if clef == 'percussion' else sign}</clef></attributes>"
    )
    bars = enumerate((opening + "".join(music)).split("|"), 1)
    entry = f"<part-name>{name}</part-name>" + "".join(one[at] for at in (0, 1) for one in instruments)
    return entry, "".join(f'<measure number="{number}">{bar}</measure>' for number, bar in bars)


def text(*parts):
    entries = "".join(f'<score-part id="P{at}">{entry}</score-part>' for at, (entry, _) in enumerate(parts))
    music = "".join(f'<part id="P{at}">{bars}</part>' for at, (_, bars) in enumerate(parts))
    return f"<score-partwise><part-list>{entries}</part-list>{music}</score-partwise>"


def read(musicxml):
    return interpret(read_text(musicxml, "test.musicxml", Report()))


def job(*parts, xml=None, **options):
    """At 60 quarters a minute, unless the options say otherwise."""
    return support.job(read(text(*parts)), xml, **options)


def solo(name, *music, xml=None, fifths=0, **options):
    return job(part(*music, name=name, fifths=fifths), xml=xml, **options)


def column(job, name):
    return job.performance.notes[name].tolist()


def programs(job):
    return [job.ensemble.instruments[index].program for index in column(job, "instrument")]


def ornament(element):
    return f"<ornaments>{element}</ornaments>"


def tremolo(strokes, kind="single"):
    return ornament(f'<tremolo type="{kind}">{strokes}</tremolo>')


def glissando(first, last, quarters=2):
    return note(first, quarters, '<glissando type="start"/>') + note(last, 4 - quarters, '<glissando type="stop"/>')


KIT = part(
    note("xF4", on="bass"),
    note(" xG5", on="hat"),
    note("xC5", on="snare"),
    note("xG5", 2, on="hat"),
    name="Drumset",
    clef="percussion",
    instruments=[instrument("bass", drum=36), instrument("snare", drum=38), instrument("hat", drum=42)],
)
