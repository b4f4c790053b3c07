"""Files that people take for music and that we do not read: what each is, and the way from it to something we do."""

import re
from typing import NamedTuple


class Foreign(NamedTuple):
    what: str
    remedy: str
    endings: tuple[str, ...] = ()
    #: The outermost elements that it may have, if it is XML.
    roots: tuple[str, ...] = ()
    #: A pattern for its first bytes.
    start: bytes = b""


ENSEMBLE = Foreign(
    "an ensemble file, which holds no music", "give it before the parts, as in ensemble compile ENSEMBLE PARTS",
    roots=("ensemble",),
)  # fmt: skip
_OPEN = "open it in {} and choose File > Export > MusicXML"
#: Those that give the best MusicXML come first.
SCORES = (
    Foreign("a MuseScore file", _OPEN.format("MuseScore"), (".mscz", ".mscx"), ("museScore",)),
    Foreign("a Sibelius file", _OPEN.format("Sibelius"), (".sib",), start=rb"\x0fSIBELIUS"),
    Foreign("a Finale file", _OPEN.format("Finale"), (".mus", ".musx"), start=rb"ENIGMA BINARY FILE"),
    Foreign("a Dorico file", _OPEN.format("Dorico"), (".dorico",)),
    Foreign("a capella file", _OPEN.format("capella or MuseScore"), (".cap", ".capx")),
    Foreign(
        "a Guitar Pro file",
        _OPEN.format("Guitar Pro or MuseScore"),
        (".gp", ".gp3", ".gp4", ".gp5", ".gp6", ".gp7", ".gp8", ".gpx", ".gtp"),
        start=rb"(?s:.)FICHIER GUITAR",
    ),
    Foreign("an MEI file", _OPEN.format("MuseScore 4.2 or later"), (".mei",), ("mei", "meiCorpus")),
    Foreign(
        "a LilyPond file",
        "export MusicXML from it with Frescobaldi or python-ly (ly musicxml)",
        (".ly", ".ily"),
        start=rb'(?:\s|%.*\n)*+\\version\s*"',
    ),
    Foreign(
        "an ABC file",
        "export MusicXML from it with EasyABC or abc2xml",
        (".abc",),
        start=rb"%abc|(?:\s|%.*\n)*+X: ?\d+\s+T:",
    ),
    Foreign(
        "a MIDI file, which holds a performance and no notation",
        "export MusicXML from the program that made it, or " + _OPEN.format("MuseScore"),
        (".mid", ".midi", ".kar", ".smf"),
        start=rb"MThd\0",
    ),
    Foreign(
        "a PDF file, which holds only a picture of the music",
        "export MusicXML from the program that made it, or scan it to MusicXML with a program such as Audiveris",
        (".pdf",),
        start=rb"%PDF-",
    ),
)


def by_start(data: bytes) -> Foreign | None:
    return next((one for one in SCORES if one.start and re.match(one.start, data)), None)


def by_ending(ending: str) -> Foreign | None:
    return next((one for one in SCORES if ending in one.endings), None)


def by_root(root: str) -> Foreign | None:
    return next((one for one in (ENSEMBLE, *SCORES) if root in one.roots), None)


def other_xml(root: str) -> Foreign:
    what = f"XML but not MusicXML: its outermost element is <{root}>"
    return Foreign(what, "give a file whose outermost element is <score-partwise> or <score-timewise>")
