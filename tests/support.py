"""What the tests share: the corpus, outside programs, and a short way to write and compile a few bars."""

import csv
import importlib
import os
import shutil
from fractions import Fraction
from functools import cache
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
SAMPLES = ROOT / "samples"
SHARED = ROOT.parent / "shared"
CORPUS = SHARED / "corpus"
FULL = bool(os.environ.get("ENSEMBLE_FULL"))


def missing(what):
    """Skip the test, or fail it in CI, where everything must be there."""
    if os.environ.get("CI"):
        pytest.fail(f"CI needs {what}")
    pytest.skip(f"needs {what}")


def shared(name):
    """A path in the shared material."""
    if not (SHARED / name).exists():
        missing(f"../shared/{name}")
    return SHARED / name


def corpus(name=""):
    return shared(f"corpus/{name}")


def program(name):
    """The path of an outside program."""
    return shutil.which(name) or missing(f"the program {name}")


def sound_font(name="sf2/TimGM6mb.sf2"):
    """One of Debian's SoundFonts, for a test that also needs FluidSynth."""
    program("fluidsynth")
    path = Path("/usr/share/sounds", name)
    return path if path.exists() else missing(f"the SoundFont {path}")


def module(name):
    """An optional Python package."""
    try:
        return importlib.import_module(name)
    except ImportError:
        return missing(f"the Python package {name}")


@cache
def counts():
    """The rows of counts.tsv by file, and none without the corpus."""
    if not (CORPUS / "counts.tsv").exists():
        return {}
    with open(CORPUS / "counts.tsv", encoding="utf-8") as table:
        return {row["file"]: row for row in csv.DictReader(table, delimiter="\t")}


def movements(every=1):
    """Names for `corpus()`, to parametrize over. Without the corpus there is one, so that the test says so."""
    return list(counts())[::every] or ["counts.tsv"]


_TYPES = {8: "b", 4: "w", 2: "h", 1: "q", 0.5: "e", 0.25: "s", 0.125: "t"}


def spread(every=3):
    """All the `movements` in a full run, and otherwise one in so many."""
    return movements(1 if FULL else every)


def note(pitch, duration, marks="", *, q=4, tie=False, track="", staff="", stem="", beams="", accidental="", text=""):
    """A stage 2 record at `q` divisions a quarter. `pitch` may be "rest", or " E4" for a further note of a chord."""
    quarters = duration / q
    drawn = _TYPES.get(quarters) or (_TYPES.get(quarters / 1.5, "") + "." if quarters / 1.5 in _TYPES else "")
    marks = "-" + marks if tie else marks
    return (
        f"{pitch:5}{duration:3}{'-' if tie else ' '}     {track:1} {drawn:2}{accidental:1}   {stem:1}{staff:1} "
        f"{beams:6}{marks:12}{text}"
    ).rstrip()


def direction(kind, text="", *, value="", offset="", above=False, staff="", track=""):
    """A `*` record."""
    return f"*    {offset:>3}      {track:1} {kind:2}{'+' if above else ' '} {value:>3}{staff:1}{text}".rstrip()


def part(*records, name="Violino", attributes="K:0 Q:4 T:4/4 C:4", position=1, of=1, group="score", title="Test"):
    """A stage 2 part. A record may be a list of records, and "|" is a bar line with the next number."""
    lines, bar = [], 1
    for record in (one for some in records for one in ([some] if isinstance(some, str) else some)):
        if record == "|" or record.startswith("| "):
            bar += 1
            record = f"measure {bar:<8}{record[2:]}".rstrip()
        lines.append(record)
    header = ["", "", "", "01/01/26 Tests", "WK#:1 MV#:1", "Original", title, "", name, ""]
    groups = [f"Group memberships: {group}", f"{group}: part {position} of {of}"]
    closing = [] if lines and lines[-1].startswith("m") else ["mheavy2"]
    return "\n".join([*header, *groups, f"$  {attributes}", *lines, *closing, "/END", ""])


def barred(*contents):
    """Records for `part`, with a bar line between each of the `contents` and the next."""
    return [record for bar in contents for record in (bar, "|")][:-1]


def movement(*parts):
    """Parts as one multi-part file, numbered in order."""
    numbered = [text.replace("part 1 of 1", f"part {n} of {len(parts)}") for n, text in enumerate(parts, 1)]
    return "".join(f"{text}/eof\n" for text in numbered) + "//\n"


def ensemble_xml(body):
    return f'<ensemble xmlns="https://charlesames.net/ensemble">\n{body}\n</ensemble>\n'


def read(music, report=None, group=None):
    """The interpreted score in `music`: MuseData text, or the path of a file or folder."""
    from ensemble.diagnostics import Report
    from ensemble.interpret import interpret
    from ensemble.readers import find_movements, read_movement
    from ensemble.readers.musedata import read_text

    report = report or Report()
    if isinstance(music, str):
        return interpret(read_text(music, "test.msd", report, group))
    (found,) = find_movements([music], report)
    return interpret(read_movement(found, report, group))


def job(music, xml=None, *, group=None, **options):
    """A `Job` for `music`, which is a score or as for `read`, and an ensemble.

    That is XML text, a path, a loaded ensemble, or None for the one that init writes.
    """
    from ensemble.arrange import Options, arrange
    from ensemble.config import Ensemble, load_file, load_text
    from ensemble.config.draft import default_ensemble
    from ensemble.diagnostics import Report
    from ensemble.export.job import Job
    from ensemble.score import Score

    report = Report()
    score = music if isinstance(music, Score) else read(music, report, group)
    if xml is None or isinstance(xml, Ensemble):
        players = xml or default_ensemble(score, report)
    else:
        players = load_text(xml, "test.xml", report) if isinstance(xml, str) else load_file(xml, report)
    return Job(*arrange(score, players, Options(**options), report), report, options.get("plain", False))


def messages(report):
    return [str(found) for found in report.diagnostics]


def remarks(report):
    return [str(found) for found in report.remarks]


def quarters(score, ticks):
    return Fraction(ticks, score.divisions)


def beamed(beams):
    """A note's beams in short: [ begins, = continues, ] ends, and / and \\ are hooks."""
    signs = {"begin": "[", "continue": "=", "end": "]", "forward hook": "/", "backward hook": "\\"}
    return "".join(signs[beam] for beam in beams)


def engraved(job, only=None):
    """The MusicXML that Verovio is given for the full score, or for the part at the index `only`."""
    from ensemble.export.musicxml import for_verovio

    return next(for_verovio(job, [range(len(job.page.score.bars))], only))
