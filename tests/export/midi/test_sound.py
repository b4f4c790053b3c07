"""What FluidSynth makes of the files. Its samples are not quite in tune, so pitch is measured against a plain file."""

import re

import pytest

from ensemble.config.draft import draft
from ensemble.export.midi import midi_file
from tests.export.midi.sound import cents, decibels, synthesized
from tests.export.midi.support import MEANTONE, bend, ensemble, line, music, played, segment, swell, voice
from tests.support import FULL, corpus, job, part, read

#: Of these, only the ocarina has no vibrato.
CLARINET, OCARINA, ORGAN, STRINGS, VIOLIN = 72, 80, 20, 49, 41


@pytest.fixture
def hear(tmp_path):
    return lambda score, xml: synthesized(played(score, xml, plain=True, tempo=120).data, tmp_path)


@pytest.mark.parametrize("settings", [{}, {"channelMode": "Dynamic"}, {"pitchBendRange": 12}, {"fileType": 0}])
def test_a_50_cent_bend_is_heard_and_its_neighbour_stays_put(hear, settings):
    score, neighbour = music("A4:16", "F4:16"), voice("Still", CLARINET)
    plain = hear(score, ensemble(voice("Bent", CLARINET), neighbour))[0]
    bent = hear(score, ensemble(voice("Bent", CLARINET, **bend(segment(0, 4, 50))), neighbour, **settings))[0]
    moved = [cents(bent, 0.3, 1.9, key) - cents(plain, 0.3, 1.9, key) for key in (69, 65)]
    assert moved == [pytest.approx(50, abs=3), pytest.approx(0, abs=0.5)]


def test_a_meantone_third_in_one_voice_is_pure_and_its_neighbour_stays_put(hear):
    score, voices = music("C4:16 +E4:16", "A4:16"), (voice("Chord", CLARINET), voice("Still", CLARINET))
    equal = hear(score, ensemble(*voices))[0]
    tempered = hear(score, ensemble(*voices, more=MEANTONE, channelMode="Dynamic"))[0]
    c, e, a = (cents(tempered, 0.3, 1.9, key) - cents(equal, 0.3, 1.9, key) for key in (60, 64, 69))
    assert 400 + e - c == pytest.approx(386.31, abs=3)
    assert a == pytest.approx(0, abs=0.5)


def test_a_temperament_that_is_added_to_the_file_of_init_sounds_in_tune(hear):
    score = part(line("C5:16 +E5:16"), name="Flauto")
    xml = draft(read(score)).replace("<program>74<", f"<program>{OCARINA}<")
    equal, tempered = (hear(score, text)[0] for text in (xml, xml.replace("</ensemble>", f"{MEANTONE}</ensemble>")))
    c, e = (cents(tempered, 0.3, 1.9, key) - cents(equal, 0.3, 1.9, key) for key in (72, 76))
    assert 400 + e - c == pytest.approx(386.31, abs=2)


def test_a_tail_keeps_its_pitch_when_the_next_note_is_bent(hear):
    score = music("A4:8 D5:8")
    plain = hear(score, ensemble(voice("A", STRINGS)))[0]
    bent = hear(score, ensemble(voice("A", STRINGS, **bend(segment(2, 4, 80))), channelMode="Dynamic"))[0]
    assert cents(bent, 1.0, 1.3, 69) == pytest.approx(cents(plain, 1.0, 1.3, 69), abs=3)


@pytest.mark.parametrize("mode", ["Static", "Dynamic"])
@pytest.mark.parametrize(("first", "last", "change"), [(49, 90, 10.5), (90, 49, -10.5)])
def test_a_swell_arrives_at_the_loudness_of_the_next_note(hear, first, last, change, mode):
    xml = ensemble(voice("A", CLARINET, **swell(segment(0, 1, first), segment(1, 3, first, last))), channelMode=mode)
    sound = hear(music("G4:16 | G4:16"), xml)
    start, end, following = (decibels(sound, at, at + 0.25) for at in (0.2, 1.7, 3.7))
    assert end - start == pytest.approx(change, abs=1)
    assert following == pytest.approx(end, abs=0.5)


@pytest.mark.parametrize("program", [CLARINET, VIOLIN])
def test_a_held_note_from_p_to_f_and_back_is_6_decibels_louder_in_its_middle(hear, program):
    xml = ensemble(voice("A", program, **swell(segment(0, 2, 49, 90), segment(2, 4, 90, 49))))
    sound = hear(music("G4:16"), xml)
    start, middle, end = (decibels(sound, at - 0.05, at + 0.05) for at in (0.12, 1.0, 1.9))
    assert middle - max(start, end) >= 6


def test_the_peak_of_a_bend_up_a_tone_and_back_is_within_5_cents(hear):
    score = music("A4:32")
    plain = hear(score, ensemble(voice("A", OCARINA)))[0]
    bent = hear(score, ensemble(voice("A", OCARINA, **bend(segment(0, 4, 0, 200), segment(4, 8, 200, 0)))))[0]
    flat = cents(plain, 0.3, 3.9, 69)
    assert 200 + cents(bent, 1.96, 2.04, 71) - flat == pytest.approx(200, abs=5)
    assert cents(bent, 3.9, 4.0, 69) - flat == pytest.approx(5, abs=5)


def test_the_tail_of_a_diminuendo_is_no_accent_on_the_next_note(hear):
    score = music("G4:16 | A4:16")
    faded = hear(score, ensemble(voice("A", STRINGS, **swell(segment(0, 4, 90, 49)))))
    soft = hear(score, ensemble(voice("A", STRINGS, **swell(segment(0, 4, 49)))))
    assert decibels(faded, 2.0, 2.2) == pytest.approx(decibels(soft, 2.0, 2.2), abs=3)


def test_a_quartet_is_as_loud_with_its_swells_as_without_and_they_are_heard(tmp_path):
    score = read(corpus("beethoven-quartets/beethoven-op018n1-01.msd"))
    xml = draft(score)
    files = (xml, re.sub('<control type="Expression">.*</control>', "", xml))
    jobs = [job(score, text, bars=None if FULL else (1, 30)) for text in files]
    swelling, flat = (synthesized(midi_file(one), tmp_path) for one in jobs)
    length = jobs[0].performance.seconds
    assert decibels(swelling, 0, length) == pytest.approx(decibels(flat, 0, length), abs=2)
    gains = [decibels(swelling, *span) - decibels(flat, *span) for span in held_ends(jobs[0].performance)]
    assert max(gains) > 2 and min(gains) < -2


def held_ends(performance):
    """The last tenth of a second of each note that lasts for more than half of one."""
    notes = performance.notes
    return {(end - 0.1, end) for end in notes["end_seconds"][notes["end_seconds"] - notes["onset_seconds"] > 0.5]}


@pytest.mark.parametrize("other", ["rest C4 rest:8", "C4 rest:12"])
@pytest.mark.parametrize("order", [1, -1])
def test_a_held_key_outlasts_a_short_note_on_its_channel(hear, other, order):
    xml = ensemble(voice("A", ORGAN, channel=1), voice("B", ORGAN, channel=1))
    sound = hear(music(*("C4:16", other)[::order]), xml)
    assert decibels(sound, 1.5, 1.9) == pytest.approx(decibels(sound, 0.1, 0.5), abs=3)


def test_a_key_handed_to_an_earlier_track_sounds(hear):
    xml = ensemble(voice("A", ORGAN, channel=1), voice("B", ORGAN, channel=1))
    sound = hear(music("rest:8 C4:8", "C4:8 rest:8"), xml)
    assert decibels(sound, 1.5, 1.9) == pytest.approx(decibels(sound, 0.5, 0.9), abs=1)


def test_a_negative_pan_is_on_the_left(hear):
    left, right = hear(music("G4:8"), ensemble(voice("A", VIOLIN, pan=-60)))
    assert decibels(left, 0.2, 0.8) > decibels(right, 0.2, 0.8) + 6
