from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from ensemble.config.model import Temperament
from ensemble.diagnostics import Report
from tests.export.midi.replay import NAME
from tests.export.midi.support import assert_faithful, rendered, shortest_rest
from tests.support import SAMPLES, corpus, job, messages, movements

SYMPHONY = "assorted/beethoven-sym5-4.md2"


def quietly(made):
    """The job with its performance made and an empty report, so that the exporter's own warnings stand alone."""
    fresh = replace(made, report=Report())
    vars(fresh)["performance"] = made.performance
    return fresh


def dynamic(made, temperament):
    ensemble = made.ensemble
    changed = replace(ensemble, midi=replace(ensemble.midi, mode="Dynamic"), temperament=Temperament(temperament))
    return quietly(replace(made, ensemble=changed))


def assert_in_time(found):
    heard = found.seconds([note.on for note in found.notes])
    assert np.abs(heard - np.sort(found.job.performance.notes["onset_seconds"])).max(initial=0) < 0.005


@pytest.mark.parametrize("name", movements())
def test_every_note_is_played_as_intended_in_both_modes(name):
    made = job(corpus(name))
    assert_in_time(rendered(quietly(made)))
    tempered = dynamic(made, "meantone")
    found = rendered(tempered, warns=None)
    assert_faithful(found, tempered.performance)
    hurried = [warning for warning in messages(tempered.report) if "still rings" in warning]
    ports = len({note.channel[0] for note in found.notes})
    assert len(found.warnings) == len(hurried) + (ports > 1)
    assert ports == 1 or f"needs {ports} MIDI ports" in found.warnings[-1]
    assert shortest_rest(found) >= (0 if hurried else 0.245)


def test_the_quartet_has_its_4566_notes():
    made = job(corpus("beethoven-op18n1-parts"), SAMPLES / "quartet.xml", plain=True, repeats=False)
    assert len(rendered(quietly(made)).notes) == 4566


@cache
def symphony():
    return job(corpus(SYMPHONY))


#: General MIDI's program for each part, and the instrument's sounding compass.
ORCHESTRA = [
    ("piccolo", 73, 74, 108), ("Flauti", 74, 60, 96), ("Oboi", 69, 58, 91), ("Clarinetti", 72, 52, 93),
    ("Fagotti", 71, 34, 75), ("Contrafagotto", 71, 22, 58), ("Corni", 61, 35, 77), ("Trombe", 57, 54, 84),
    ("Alto Trombone", 58, 40, 77), ("Trombone basso", 58, 34, 67), ("Timpani", 48, 38, 57), ("Violino I", 41, 55, 103),
    ("Violino II", 41, 55, 103), ("Viola", 42, 48, 88), ("Violoncello", 43, 36, 81), ("Contrabasso", 44, 24, 62),
]  # fmt: skip


@pytest.mark.parametrize("mode", ["Static", "Dynamic"])
def test_the_symphony_has_its_instruments_and_octaves_on_one_port(mode):
    found = rendered(quietly(symphony()) if mode == "Static" else dynamic(symphony(), "equal"))
    assert {note.channel for note in found.notes} <= {(0, n) for n in range(1, 17) if n != 10}
    names = {track: data.decode() for track, _, data in found.metas[NAME]}
    assert max(note.track for note in found.notes) == 16, "part 17 only combines the last two"
    for track, (name, program, low, high) in enumerate(ORCHESTRA, 1):
        notes = [note for note in found.notes if note.track == track]
        assert name in names[track]
        assert {note.program for note in notes} - {46} == {program}, name
        assert low <= min(note.key for note in notes) and max(note.key for note in notes) <= high, name
