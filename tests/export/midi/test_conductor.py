from math import log

import pytest

from tests.export.midi.replay import COPYRIGHT, END, KEY, LYRIC, MARKER, METRE, NAME
from tests.export.midi.support import ensemble, line, music, played, segment, tempo, voice
from tests.support import direction, note, part

SOLO = ensemble(voice("A"))


def bars(count, text="C4 C4 C4 C4"):
    return music(" | ".join([text] * count))


def onset_seconds(found):
    return found.seconds([note.on for note in found.notes])


def test_the_first_track_has_title_copyright_key_and_markers_and_no_notes():
    records = [direction("R", "A"), *line("D4:16 |"), "$  K:-3", direction("R", "B"), *line("C4:16")]
    found = played("(C) 2026 Nobody" + part(*records, attributes="K:2 Q:4 T:4/4 C:4", title="Sonata"), SOLO)
    assert found.names == ["Sonata", "A"]
    assert found.texts(COPYRIGHT) == [(0, "(C) 2026 Nobody")]
    assert found.texts(MARKER) == [(0, "A"), (4, "B")]
    assert found.metas[KEY] == [(0, 0, bytes((2, 0))), (0, 1920, bytes((256 - 3, 0)))]
    assert {note.track for note in found.notes} == {1}


def test_musical_signs_are_spelled_out():
    found = played(part(line("C4:16"), attributes="K:0 Q:4 T:4/4 C:4 D:Allegro (\\0& = 84)", title="In B♭"), SOLO)
    assert (found.names[0], found.texts(MARKER)) == ("In Bb", [(0, "Allegro (half = 84)")])


def test_the_mode_is_known_from_the_ensemble_file():
    found = played(part(line("D4:16"), attributes="Q:4 T:4/4 C:4"), ensemble(voice("A"), more="<keySig>K-1m</keySig>"))
    assert found.metas[KEY] == [(0, 0, bytes((255, 1)))]


def test_every_track_lasts_to_the_end_of_a_closing_rest():
    assert [tick for _, tick, _ in played(music("C4 rest:12"), SOLO).metas[END]] == [1920, 1920]


def test_a_pickup_is_a_short_bar_of_its_own():
    found = played(part(line("G4:2"), "measure 1", line("C4:12 | C4:10"), attributes="K:0 Q:4 T:3/4 C:4"), SOLO)
    assert found.metres == [(0, 1, 8), (0.5, 3, 4)]


def test_a_bar_split_by_a_repeat_sign_is_one_bar():
    first = [*line("G4"), "measure 1", *line("C4:16 | C4:12"), "mheavy4         :||:"]
    found = played(part(first, line("G4"), "measure 3", line("C4:12"), "mheavy2         :|"), SOLO)
    assert len(found.notes) == 10
    assert found.metres == [(0, 1, 4), (1, 4, 4)]


def test_a_bar_of_another_length_keeps_the_later_bar_lines_right():
    assert played(music("C4:16 | C4:22 | C4:16"), SOLO, warns=True).metres == [(0, 4, 4), (4, 11, 8), (9.5, 4, 4)]


def test_the_metre_is_restated_after_a_bar_that_no_signature_measures():
    found = played(part(note("G4", 1), "measure 1", note("C4", 12), attributes="K:0 Q:3 T:4/4 C:4"), SOLO)
    assert found.metres == [(0, 4, 4), (1 / 3, 4, 4)]


def test_a_compound_metre_clicks_on_dotted_beats():
    found = played(part(line("C4:12 |"), "$  T:3/4", line("C4:12"), attributes="K:0 Q:4 T:6/8 C:4"), SOLO)
    assert [tuple(data) for _, _, data in found.metas[METRE]] == [(6, 3, 36, 8), (3, 2, 24, 8)]


def test_lyrics_stand_at_their_notes_in_the_voices_track():
    found = played(part(note("C4", 4, text="Glo-"), note("D4", 4, text="ry"), note("E4", 8, text="be")), SOLO)
    assert found.texts(LYRIC) == [(0, "Glo-"), (1, "ry "), (2, "be ")]
    assert {track for track, _, _ in found.metas[LYRIC]} == {1}


@pytest.mark.parametrize(("name", "encoding"), [("Flûte", "latin1"), ("Скрипка 尺八", "utf-8")])
def test_names_are_latin_1_where_that_holds_them_and_else_utf_8(name, encoding):
    assert played(music("C4:16"), ensemble(voice(name))).texts(NAME, encoding)[1] == (0, name)


@pytest.mark.parametrize(("divisions", "quarter"), [(4, 480), (64, 960), (7, 483), (9 * 7 * 11, 693)])
def test_the_resolution_makes_every_written_note_exact(divisions, quarter):
    records = [note("C4", 1), note("D4", divisions - 1)]
    found = played(part(records, attributes=f"K:0 Q:{divisions} T:1/4 C:4"), SOLO, plain=True)
    assert (found.quarter, found.notes[1].on) == (quarter, quarter // divisions)


def test_tuplets_beyond_any_resolution_are_rounded_with_a_warning():
    parts = [[f"$  Q:{q}", note("C4", 1), note("D4", q - 1), note("D4", 3 * q)] for q in (41, 43, 47)]
    found = played(music(*parts), warns=True, plain=True)
    assert found.quarter == 32640 and "nearest tick" in found.warnings[0]


def test_a_stated_resolution_is_used():
    assert played(music("C4:1 D4:15"), ensemble(voice("A"), ticksPerUnit=60)).quarter == 60


def test_a_coarse_resolution_is_a_warning_and_its_rounding_does_not_add_up():
    found = played(bars(10, "C4:1 " * 16), ensemble(voice("A"), ticksPerUnit=3), warns=True)
    assert (len(found.notes), found.notes[-4].on) == (160, 39 * 3)
    assert "ticksPerUnit" in found.warnings[0]


def test_a_steady_tempo_is_one_event():
    assert played(bars(3), SOLO, tempo=120).tempos == [(0, 500_000)]


@pytest.mark.parametrize("last", [0.2, 0.9, 4])
@pytest.mark.parametrize("mode", ["LINEAR", "EXPONENTIAL"])
def test_a_tempo_ramp_keeps_every_onset_within_a_millisecond_or_two(mode, last):
    found = played(
        bars(4, "C4:1 " * 16), ensemble(voice("A"), more=tempo(segment(0, 16, 1, last), mode=mode)), tempo=60
    )
    shares = [n / 64 for n in range(64)]
    if mode == "LINEAR":
        exact = [16 * log(1 + (last - 1) * share) / (last - 1) for share in shares]
    else:
        exact = [16 * (1 - last**-share) / log(last) for share in shares]
    assert onset_seconds(found) == pytest.approx(exact, abs=0.0015)
    assert len(found.tempos) < 200


def test_the_rounding_of_a_tempo_does_not_add_up():
    quarter = 0.50000049
    found = played(bars(4000, "C4:16"), SOLO, tempo=60 / quarter)
    assert onset_seconds(found) == pytest.approx([4 * n * quarter for n in range(4000)], abs=0.0011)


def test_changes_of_tempo_within_one_tick_are_one_event():
    xml = ensemble(voice("A"), more=tempo(segment(1, 1.0001, 2), segment(1.0001, 1.0002, 3), segment(1.0002, 4, 0.5)))
    assert [tick for tick, _ in played(bars(1), xml).tempos] == [0, 480]


def test_a_tempo_too_slow_for_24_bits_is_the_slowest_with_a_warning():
    found = played(
        bars(1), ensemble(voice("A"), more=tempo(segment(0, 2, 0.05), segment(2, 4, 1))), warns=True, tempo=60
    )
    assert found.tempos == [(0, 2**24 - 1), (960, 1_000_000)]
    assert "beyond what MIDI can hold" in found.warnings[0]
