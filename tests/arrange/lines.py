"""A short way to write a few lines of music, give them to players, and see what each one plays."""

import re

from ensemble.config.short_draft import short_draft
from ensemble.score import Pitch
from tests import support
from tests.support import direction, ensemble_xml, movement, note, part


def bars(text, **columns):
    """From "C5 D5:2 r E5+G5:1( pizz. |". A length in quarters stays in force. Marks are MuseData's, and ~ ties."""
    records, quarters = [], 1.0
    for token in text.split():
        if found := re.fullmatch(r"(r|(?:\+?[A-G][#f]?\d)+)(?::(\d*\.?\d+))?(~?)(.*)", token):
            pitches, length, tie, marks = found.groups()
            quarters = float(length or quarters)
            for at, pitch in enumerate(pitches.split("+")):
                name = "rest" if pitch == "r" else " " * bool(at) + pitch
                records.append(note(name, round(4 * quarters), marks * (not at), tie=bool(tie), **columns))
        else:
            records.append(token if token == "|" else direction("D", token))
    return records


def music(**parts):
    """A part for each keyword, whose underscores are blanks."""
    return movement(*(part(bars(text), name=name.replace("_", " ")) for name, text in parts.items()))


def shared(source, players, **options):
    return support.job(source, short_draft(players), **{"tempo": 120} | options)


def choir(source, inside, after="", **options):
    return support.job(source, ensemble_xml(f"<choir>{inside}</choir>{after}"), **{"tempo": 120} | options)


def alone(source, player, attributes='fit="true"', **options):
    return choir(source, f'<voice name="{player}"><source part="1" {attributes}/></voice>', **options)


def key(name):
    return Pitch("CDEFGAB".index(name[0]), name.count("#") - name.count("f"), int(name[-1])).key


def keys(text):
    return [key(name) for name in text.split()]


def played(job, voice=0):
    """The rows of the performance, for a voice's name or index."""
    names, notes = [one.name for one in job.ensemble.voices], job.performance.notes
    return notes[notes["voice"] == (names.index(voice) if isinstance(voice, str) else voice)]


def heard(job, voice=0):
    return played(job, voice)["key"].tolist()


def chords(job):
    """The keys that all the players strike at each onset, from the lowest."""
    found = {}
    for onset, struck in sorted(job.performance.notes[["onset", "key"]].tolist()):
        found.setdefault(onset, []).append(struck)
    return list(found.values())


def marks(job, voice=0):
    return [mark.kind for one in job.score.parts[voice].notes for mark in one.marks]


def words(job, voice=0):
    return [found.text for found in job.score.parts[voice].directions]
