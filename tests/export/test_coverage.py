"""How much of the source nobody plays."""

import pytest

from ensemble.export.coverage import Loss, coverage
from tests.support import corpus, counts, ensemble_xml, job, movement, movements, note, part

UPPER = part(note("C5", 16), "|", note("D5", 16), "|", note("E5", 16), name="Upper")
LOWER = part(note("C3", 16), "|", note("G3", 16, tie=True), "|", note("G3", 8), note("E3", 8), name="Lower")


def covered(*sources):
    voices = "".join(f'<voice name="V{number}"><source {source}/></voice>' for number, source in enumerate(sources))
    return coverage(job(movement(UPPER, LOWER), ensemble_xml(f"<choir>{voices}</choir><instrument/>")).score)


def test_tied_notes_count_once_however_many_voices_play_them():
    assert covered('part="1"', 'part="2"', 'part="2"') == (6, 0, 0, ())


def test_a_note_is_doubled_only_if_its_pitch_class_is_struck_at_that_time():
    assert covered('part="1"') == (6, 1, 2, (Loss("Lower", 2, 2, "bars 2-3"),))


def test_transposing_loses_nothing():
    assert covered('part="1" transpose="5"') == covered('part="1"')


def test_a_note_is_played_if_a_voice_takes_it_up_at_its_tie():
    assert covered('part="1"', 'part="2" startTime="m3"') == (6, 1, 0, ())


def test_a_transposing_part_doubles_the_pitch_that_it_sounds():
    clarinet = part(note("D5", 16), name="Clarinet", attributes="K:2 Q:4 T:4/4 X:-6 C:4")
    xml = ensemble_xml('<choir><voice name="A"><source part="1"/></voice></choir><instrument/>')
    assert coverage(job(movement(part(note("C4", 16)), clarinet), xml).score)[:3] == (2, 1, 0)


@pytest.mark.parametrize("name", movements(every=40))
def test_the_source_s_own_ensemble_plays_all_the_notes_that_the_corpus_counts(name):
    found = coverage(job(corpus(name)).score)
    assert found[1:] == (0, 0, ())
    assert found.notes == pytest.approx(int(counts()[name]["notes"]), rel=0.005)
