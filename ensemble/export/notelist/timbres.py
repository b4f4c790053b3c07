"""Which of the starter orchestras' sounds suits a note-list instrument."""

import re
from bisect import bisect_left
from collections import Counter

from ensemble.config.model import Instrument, Timbre
from ensemble.export.notelist.statements import Feed

#: The first that a name matches wins, so that "Violin Pizz" is plucked and "Bassoon" is no bass.
_WORDS: tuple[tuple[Timbre, str], ...] = (
    ("noise", r"noise|burst|breath|hiss|chiff|fricative|cymbal"),
    ("plucked", r"pizz|pluck|\bharp\b|guitar|\blute|theorb|mandolin"),
    ("drum", r"drum|timpan|percuss"),
    ("keyboard", r"keyboard|piano|harpsi|cembal|[ck]lavi|celest|bell"),
    ("wind", r"wind|brass|reed|flute|flaut|oboe|clarinet|bassoon|fagot|horn|trump|tromb|tuba|sax|organ|recorder"),
    ("bowed", r"arco|bow|string|viol|cello|contrabass|fiddle"),
    ("voice", r"voice|vocal|vowel|choir|chorus|\bsing|sopran|\balto|tenor"),
)
#: The last General MIDI program of each run that sounds alike.
_PROGRAMS: tuple[tuple[int, Timbre], ...] = (
    (16, "keyboard"), (24, "wind"), (40, "plucked"), (45, "bowed"), (47, "plucked"), (48, "drum"), (52, "bowed"),
    (55, "voice"), (88, "wind"), (104, "bowed"), (109, "plucked"), (110, "wind"), (111, "bowed"), (112, "wind"),
    (115, "keyboard"), (119, "drum"), (128, "noise"),
)  # fmt: skip


def timbre(feeds: list[Feed], pitched: bool) -> Timbre:
    """The one that it states, or that its name tells, or that most of the instruments that link to it have."""
    declared = feeds[0].link.instrument
    if found := declared.timbre or _named(declared.name):
        return found
    return Counter(_played(feed.instrument) for feed in feeds).most_common(1)[0][0] if pitched else "noise"


def _named(name: str) -> Timbre | None:
    return next((sound for sound, words in _WORDS if re.search(words, name, re.IGNORECASE)), None)


def _played(instrument: Instrument) -> Timbre:
    if instrument.unpitched is not None:
        return "drum"
    if instrument.technique == "pizzicato":
        return "plucked"
    # Program 1 is also what an instrument has that states none.
    named = _named(instrument.name) if instrument.program == 1 else None
    return named or _PROGRAMS[bisect_left(_PROGRAMS, instrument.program, key=lambda run: run[0])][1]
