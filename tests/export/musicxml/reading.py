"""A MusicXML reader that shares nothing with the writer, and the rules that any file of ours must keep."""

from collections import Counter
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from lxml import etree

from ensemble.export import render
from tests import support

STEPS = {"C": 0, "D": 2, "E": 4, "F": 5, "G": 7, "A": 9, "B": 11}
TYPES = ["maxima", "long", "breve", "whole", "half", "quarter", "eighth", "16th", "32nd", "64th", "128th", "256th"]


class Beside(etree.Resolver):
    def resolve(self, url, public_id, context):
        return self.resolve_filename(str(support.shared("musicxml-4.0") / url.rsplit("/", 1)[-1]), context)


@cache
def schema():
    parser = etree.XMLParser()
    parser.resolvers.add(Beside())
    return etree.XMLSchema(etree.parse(str(support.shared("musicxml-4.0/musicxml.xsd")), parser))


class Timed(NamedTuple):
    """An element and its time in quarters."""

    time: Fraction
    element: etree._Element


def written(job):
    return etree.fromstring(render(job, "musicxml")[".musicxml"])


def compiled(music, xml=None, **options):
    """The MusicXML for a few bars, having checked it."""
    root = written(support.job(music, xml and support.ensemble_xml(xml), **options))
    assert faults(root) == []
    return root


def walk(part):
    """Each child of each measure at its time, with a direction's offset included."""
    divisions, now, before = int(part.findtext(".//divisions")), 0, 0
    for measure in part:
        for child in measure:
            duration = int(child.findtext("duration") or 0) if child.tag in ("note", "backup", "forward") else 0
            if child.tag == "note" and child.find("chord") is not None:
                yield Timed(Fraction(before, divisions), child)
                continue
            offset = int(child.findtext("offset") or 0) if child.tag == "direction" else 0
            yield Timed(Fraction(now + offset, divisions), child)
            before, now = now, now + (-duration if child.tag == "backup" else duration)


def key(note):
    pitch = note.find("pitch")
    return (
        12 * (int(pitch.findtext("octave")) + 1) + STEPS[pitch.findtext("step")] + float(pitch.findtext("alter") or 0)
    )


def spelled(part):
    """The visible notes and rests as text, such as "C#4 quarter." or "rest bar"."""
    found = []
    for note in part.iter("note"):
        if note.get("print-object") != "no":
            sign = {"1": "#", "-1": "b", "2": "##", "-2": "bb"}.get(note.findtext("pitch/alter"), "")
            name = f"{note.findtext('pitch/step')}{sign}{note.findtext('pitch/octave')}"
            value = (note.findtext("type") or "bar") + "." * len(note.findall("dot"))
            found.append(f"{'rest' if note.find('rest') is not None else name} {value}")
    return found


def at(part, path):
    """The time in quarters of each match of `path` under a measure's children, and the match."""
    return [(time, found) for time, child in walk(part) for found in child.xpath(path)]


def dynamics(part):
    return [(time, found.tag) for time, found in at(part, ".//dynamics/*")]


def faults(root):
    """What is wrong with the file, in words."""
    found = [] if schema().validate(root) else [str(error) for error in schema().error_log]
    lengths = set()
    for part in root.iter("part"):
        found += _open_ranges(part)
        bars = [_bar_length(measure, int(part.findtext(".//divisions")), found) for measure in part]
        lengths.add(tuple(bars))
    return found + ["the parts' bars differ"] * (len(lengths) > 1)


@cache
def _drawn(value, dots, actual, normal):
    return Fraction(32, 2 ** TYPES.index(value)) * (2 - Fraction(1, 2**dots)) * int(normal or 1) / int(actual or 1)


def _bar_length(measure, divisions, found):
    voices = Counter()
    for note in measure.iter("note"):
        fields = {child.tag: child for child in note}
        if "duration" in fields and "chord" not in fields:
            duration = int(fields["duration"].text)
            voices[fields["voice"].text] += duration
            if "type" in fields:
                ratio = [child.text for child in fields.get("time-modification", ())] or [None, None]
                dots = len(note.findall("dot")) if "dot" in fields else 0
                if _drawn(fields["type"].text, dots, *ratio) * divisions != duration:
                    found.append(f"line {note.sourceline}: the type is not the duration")
    if len(set(voices.values())) != 1:
        found.append(f"line {measure.sourceline}: the voices last {dict(voices)}")
    return max(voices.values(), default=0)


def _open_ranges(part):
    """Starts and stops must alternate in time. A beam or a tuplet belongs to its voice."""
    ends = {}
    for time, child in walk(part):
        for end in child.iter(
            "slur", "wedge", "dashes", "octave-shift", "tuplet", "beam", "wavy-line", "ending", "tied"
        ):
            kind = end.get("type") or end.text
            if kind in ("let-ring", "forward hook", "backward hook"):
                continue
            if end.tag == "tied":
                name = (end.tag, key(child) if child.find("pitch") is not None else 0)
            elif end.tag in ("beam", "tuplet"):
                name = (end.tag, end.get("number"), child.findtext("voice"), child.find("grace") is None)
            else:
                name = (end.tag, end.get("number"))
            step = -1 if kind in ("stop", "end", "discontinue") else 0 if kind == "continue" else 1
            timed = child.tag == "note" and child.find("grace") is None
            ends.setdefault(name, []).append((time, timed, step, end.sourceline))
    for name, steps in ends.items():
        depth, deepest = 0, 99 if name[0] in ("tied", "wavy-line") else 1
        in_time = sorted(steps, key=lambda step: step[:2]) if name[0] in ("slur", "tied") else steps
        for *_, step, line in in_time:
            depth += step
            if not 0 <= depth <= deepest or not (step or depth):
                yield f"line {line}: {name} is out of turn"
                break
        else:
            if depth:
                yield f"{name} is never closed"
