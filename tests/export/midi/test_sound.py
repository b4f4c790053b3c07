"""What FluidSynth makes of the files. Its samples are not quite in tune, so pitch is measured against a plain file."""

import pytest

from tests.export.midi.sound import cents, decibels, synthesized
from tests.export.midi.support import MEANTONE, bend, ensemble, music, played, segment, swell, voice

CLARINET, ORGAN, VIOLIN = 72, 20, 41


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


def test_a_tail_keeps_its_pitch_when_the_next_note_is_bent(hear):
    score = music("A4:8 D5:8")
    plain = hear(score, ensemble(voice("A", 49)))[0]
    bent = hear(score, ensemble(voice("A", 49, **bend(segment(2, 4, 80))), channelMode="Dynamic"))[0]
    assert cents(bent, 1.0, 1.3, 69) == pytest.approx(cents(plain, 1.0, 1.3, 69), abs=3)


@pytest.mark.parametrize("mode", ["Static", "Dynamic"])
@pytest.mark.parametrize(("first", "last", "change"), [(49, 90, 10.5), (90, 49, -10.5)])
def test_a_swell_arrives_at_the_loudness_of_the_next_note(hear, first, last, change, mode):
    xml = ensemble(voice("A", CLARINET, **swell(segment(0, 1, first), segment(1, 3, first, last))), channelMode=mode)
    sound = hear(music("G4:16 | G4:16"), xml)
    start, end, following = (decibels(sound, at, at + 0.25) for at in (0.2, 1.7, 3.7))
    assert end - start == pytest.approx(change, abs=1)
    assert following == pytest.approx(end, abs=0.5)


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
