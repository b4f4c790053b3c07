"""A short way to write a few bars of MusicXML, and to read them."""

import re

from ensemble.diagnostics import Report
from ensemble.interpret import interpret
from ensemble.readers.musicxml import read_text
from tests import support

OPENING = "<attributes><divisions>{}</divisions><time><beats>4</beats><beat-type>4</beat-type></time>{}</attributes>"


def note(pitch, duration=4, more="", *, before="", attributes="", marks=""):
    """`pitch` is such as "C4", "F#3" or "Bb5", or "r" for a rest. A leading blank joins a chord."""
    if pitch == "r":
        sound = "<rest/>"
    else:
        step, sign, octave = re.fullmatch(r" ?([A-G])(#|b|-?[\d.]+:)?(\d)", pitch).groups()
        alter = f"<alter>{ {'#': '1', 'b': '-1'}.get(sign, sign.rstrip(':')) }</alter>" if sign else ""
        sound = "<chord/>" * (pitch[0] == " ") + f"<pitch><step>{step}</step>{alter}<octave>{octave}</octave></pitch>"
    length = f"<duration>{duration}</duration>" if duration else ""
    return f"<note{attributes}>{before}{sound}{length}{more}{marks and f'<notations>{marks}</notations>'}</note>\n"


def direction(*contents, more="", attributes=""):
    types = "".join(f"<direction-type>{content}</direction-type>" for content in contents)
    return f"<direction{attributes}>{types}{more}</direction>\n"


def backup(duration):
    return f"<backup><duration>{duration}</duration></backup>\n"


def barline(content, location="right"):
    return f'<barline location="{location}">{content}</barline>\n'


def part(*bars, divisions=1, attributes=""):
    bars = (OPENING.format(divisions, attributes) + bars[0], *bars[1:])
    return "".join(f'<measure number="{number}">\n{bar}</measure>\n' for number, bar in enumerate(bars, 1))


def score(*parts, head="", entry="<part-name>Flute</part-name>"):
    entries = "".join(f'<score-part id="P{number}">{entry}</score-part>' for number, _ in enumerate(parts))
    music = "".join(f'<part id="P{number}">\n{bars}</part>\n' for number, bars in enumerate(parts))
    return f"<score-partwise>{head}<part-list>{entries}</part-list>\n{music}</score-partwise>\n"


def piece(*bars, **options):
    return score(part(*bars, **options))


def read(text, report=None):
    return interpret(read_text(text, "test.musicxml", report or Report()))


def job(text, xml=None, **options):
    return support.job(read(text), xml, **options)


def played(text, *columns, xml=None, **options):
    notes = job(text, xml, **options).performance.notes
    return notes[columns[0]].tolist() if len(columns) == 1 else notes[list(columns)].tolist()


def said(text):
    """All the messages of reading it."""
    read(text, report := Report())
    return support.messages(report) + support.remarks(report)
