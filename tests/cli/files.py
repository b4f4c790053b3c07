"""Small inputs for the command line, and ways to look at its output."""

import time
from pathlib import Path

import mido

from tests.support import barred, ensemble_xml, movement, note, part


def tune(*pitches, **header):
    """A part with a whole note in each bar."""
    return part(barred(*(note(pitch, 16) for pitch in pitches or ["C4"])), **header)


DUET = movement(tune("C5", "D5", "E5"), tune("C3", "B2", "A2", name="Violoncello"))
#: Line 15 earns a warning.
BLEMISHED = part(note("C4", 16), "q", "|", note("D4", 16))
#: Line 13 is an error.
BROKEN = tune(attributes="K:0 Q:0 T:4/4 C:4")


def players(*voices, more=""):
    """An ensemble file in which the voices share one instrument."""
    listed = "".join(f'<voice id="{number}" name="{name}"/>\n' for number, name in enumerate(voices, 1))
    return ensemble_xml(f'<choir name="All">\n{listed}</choir>\n<instrument id="1" name="Organ"/>\n{more}')


def put(name, text=DUET):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


def contents(folder="out"):
    """Every file below `folder`, hidden ones too."""
    files = (path for path in sorted(Path(folder).rglob("*")) if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def keys(path):
    return [message.note for message in mido.MidiFile(path) if message.type == "note_on" and message.velocity]


def until(condition):
    """Wait for another process. The limit only keeps a failure from hanging."""
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)
