import re
from dataclasses import replace

import pytest

from ensemble.config.model import GuidoSettings
from ensemble.export import render
from tests.support import direction, ensemble_xml, job, messages, movement, note, part, remarks

PIANO = "K:0 Q:4 T:4/4 C1:4 C2:22"


def compiled(music, **settings):
    found = job(music)
    ensemble = replace(found.ensemble, guido=GuidoSettings(**settings))
    return replace(found, ensemble=ensemble)


def guido(music, **settings):
    return render(compiled(music, **settings), "guido")[".gmn"].decode()


def sequences(music, **settings):
    """Each sequence on one line, from after its opening tags up to its last bar line."""
    found = re.findall(r"(?ms)^\[ (.*?) \\endBar", guido(music, **settings))
    return [" ".join(re.sub(r"^.*?\\meter<.*?> ", "", text, count=1).split()) for text in found]


def notes(*records, **settings):
    (only,) = sequences(part(*records), **settings)
    return only


def test_octave_and_duration_are_left_out_when_unchanged():
    bar = [note("C4", 4), note("D4", 4), note("Ef5", 4), note("F#5", 3), note("rest", 1)]
    assert notes(bar, "|", note("B3", 6), note("B3", 6), note("B3", 4)) == "c1/4 d e&2 f#/8. _/16 | b0/4. b b/4"


def test_staff_and_stem_are_written_only_on_change():
    bar = [note("C4", 4, stem=stem, staff=staff, track=1) for stem, staff in ("u1", "u1", "u2", "d1")]
    assert sequences(part(bar, attributes=PIANO))[0] == r"\stemsUp c1/4 c \staff<2> c \staff<1> \stemsDown c"


def test_each_track_is_a_sequence_and_what_overlaps_in_it_another():
    music = part(note("E5", 16, track=1), "back  16", note("C5", 16, track=2), "back   8", note("G4", 8, track=2))
    assert sequences(music) == ["e2/1", "c2/1", "empty/2 g1"]
    assert re.findall("% Violino: (.*)", guido(music)) == [
        "track 1, subtrack 0",
        "track 2, subtrack 0",
        "track 2, subtrack 1",
    ]


def test_a_staff_that_its_voice_leaves_keeps_a_sequence():
    music = part(note("C3", 8, staff=2), note("C3", 4, staff=2), note("C4", 4, staff=1), attributes=PIANO)
    assert sequences(music) == ["empty/1", r"c0/2 c/4 \staff<1> c1", "empty/1"]


def test_a_chord_is_tied_note_by_note():
    first = [note("C4", 8, tie=True), note(" E4", 8)]
    assert notes(first, note("C4", 8), note(" F4", 8)) == r"{\tieBegin:1 c1/2, e} {c \tieEnd:1, f}"


def test_a_tie_into_another_voice_is_reported():
    found = compiled(part(note("C4", 16, tie=True, track=1), "|", note("C4", 16, track=2)))
    assert b"tie" not in render(found, "guido")[".gmn"]
    assert "test.msd:14: note: the GUIDO output leaves out ties from one voice into another" in remarks(found.report)[0]
    assert messages(found.report) == []


def test_a_chord_across_voices_has_one_label_in_both():
    music = part(note("C4", 16, track=1), note(" E4", 16, track=2))
    assert sequences(music) == [r"\splitChord<1> c1/1", r"\splitChord<1> e1/1"]


def test_slurs_that_overlap_are_numbered_apart():
    bar = [note("C4", 4, mark) for mark in "([)]"]
    assert re.sub("<.*?>", "", notes(bar)) == r"\slurBegin:1 c1/4 \slurBegin:2 c c \slurEnd:1 c \slurEnd:2"


@pytest.mark.parametrize(
    ("marks", "line", "problem", "kept"),
    [("(() ", 15, "already open", 1), (" )  ", 15, "never started", 0), ("()( ", 16, "never closed", 1)],
)
def test_each_slur_error_is_a_warning(marks, line, problem, kept):
    found = compiled(part([note("C4", 4, mark) for mark in marks]))
    text = render(found, "guido")[".gmn"].decode()
    (said,) = messages(found.report)
    assert said.startswith(f"test.msd:{line}: warning: this slur") and problem in said
    assert text.count("slurBegin") == text.count("slurEnd") == kept


BEAMED = [note("C4", 2, beams="["), note("D4", 1, beams="=["), note("E4", 1, beams="]]"), note("F4", 12)]


@pytest.mark.parametrize(
    ("mode", "opening", "expected"),
    [
        ("none", r"\beamsOff", "c1/8 d/16 e f/2."),
        ("auto", r"\beamsAuto", "c1/8 d/16 e f/2."),
        ("single", r"\beamsOff", r"\beamBegin c1/8 d/16 e \beamEnd f/2."),
        ("multiple", r"\beamsOff", r"\beamBegin:1 c1/8 \beamBegin:2 d/16 e \beamEnd:2 \beamEnd:1 f/2."),
    ],
)
def test_the_four_beam_modes(mode, opening, expected):
    assert opening in guido(part(BEAMED), beams=mode)
    assert notes(BEAMED, beams=mode) == expected


def test_a_beam_left_open_is_closed_with_a_warning():
    found = compiled(part(note("C4", 12), note("D4", 2, beams="["), note("E4", 2, beams="=")))
    assert r"e \beamEnd" in render(found, "guido")[".gmn"].decode()
    assert "test.msd:16: warning: this beam is still open" in messages(found.report)[0]


def test_grace_notes_and_cue_notes_are_ranges():
    assert notes("gD5    5", "gE5    5", note("C5", 16)) == r"\grace( d2/16 e ) c/1"
    assert sequences(part("cD5    8", "cE5    8", note("rest", 16)))[1] == r"\cue( d2/2 e )"


def test_a_tuplet_shows_its_number_only_where_the_source_does():
    triplet = [f"C4     2        q  3{mark:>12}" for mark in "* !   "]
    assert sequences(part(triplet, attributes="Q:3 T:4/4")) == [
        r'\tuplet<"-3-", position="above">( c1/6 c c ) \tuplet<"">( c c c )'
    ]


def test_smart_mode_states_a_change_once_and_only_where_a_note_needs_it():
    upper = [note("C5", 16, track=1), "back  16", note("E4", 16, track=2)]
    music = part(upper, "back  16", note("C3", 16, track=3, staff=2), "|", "$  K:2 C2:4", upper, attributes=PIANO)
    plain, smart = guido(music), guido(music, smart=True)
    assert [text.count(r"\key<2>") for text in (plain, smart)] == [3, 1]
    assert [text.count(r"\clef") for text in (plain, smart)] == [4, 2]


def test_bar_breaks_and_track_comments_can_be_turned_off():
    music = part(note("C4", 16), "|", note("D4", 16))
    assert "|\n" in guido(music) and "% Violino" in guido(music)
    assert "c1/1 | d" in guido(music, bar_breaks=False)
    assert "% Violino" not in guido(music, track_comments=False)


def test_the_options_come_from_the_ensemble_file():
    xml = ensemble_xml(
        '<guido><beams>auto</beams></guido><choir name="A"><voice name="B"/></choir><instrument name="C"/>'
    )
    assert rb"\beamsAuto" in render(job(part(BEAMED), xml), "guido")[".gmn"]


def test_parts_stand_on_staves_of_their_own_and_share_their_heading():
    violin = part(note("C5", 16), attributes="K:0 Q:4 T:4/4 C:4 D:Largo")
    text = guido(movement(violin, part(note("C3", 16, staff=2), name="Piano", attributes=f"{PIANO} D:Largo")))
    assert re.findall(r"(?m)^\[ \\staff<(\d)>", text) == ["1", "2", "3"]
    assert text.count('"Largo"') == 1
    assert re.findall(r'barFormat<"system", range="(.*?)"', text) == ["1-1", "2-3"]


@pytest.mark.parametrize(
    ("marks", "expected"),
    [
        (".", r"\stacc(c2/1)"),
        (">F", r"\accent(\fermata(c2/1))"),
        ("ts", r'\trill<wavy="false", note="d#", accidental="force">(c2/1)'),
        ("M", r'\mord<type="inverted">(c2/1)'),
        ("r", r"\turn(c2/1)"),
        ("v3", r'\bow<type="up">(\fingering<text="3", position="above">(c2/1))'),
        ("pp", r'\intens<"pp", autopos="on"> c2/1'),
        ("Zp", r'\intens<"sf", after="p", autopos="on"> c2/1'),
    ],
)
def test_marks_become_tags(marks, expected):
    assert notes(note("C5", 16, marks)) == expected


def test_a_wedge_within_a_note_gets_a_sequence_in_which_it_has_its_place():
    wedge = [direction("E", value=0, offset=4), direction("F", value=15, offset=12)]
    assert sequences(part(wedge, note("C5", 16))) == [
        "c2/1",
        r'empty/4 \crescBegin:1<autopos="on"> empty*3/8 empty/8 \crescEnd:1 empty/4',
    ]


def test_lyrics_stay_on_their_note():
    sung = notes(note("C5", 8, text="a b-|zwei"), note("C5", 8, text="c"))
    assert re.sub(", dy[^>]*", "", sung) == r'\lyrics<"a~b-">(\text<"zwei">(c2/2)) \lyrics<"c">(c)'


def test_repeats_and_endings_are_signs():
    whole = note("C5", 16)
    music = notes(
        whole, "| |:", whole, "| start-end1", whole, "| stop-end1 start-end2 :|", whole, "mheavy2         disc-end2"
    )
    assert music == (
        r'c2/1 | \repeatBegin c | \voltaBegin:1<"1."> c \voltaEnd:1 \repeatEnd '
        r'\voltaBegin:2<"2.", format="|-"> c \voltaEnd:2'
    )


def test_the_bar_after_an_upbeat_is_bar_one():
    assert (
        notes(note("G4", 4), "measure 1", note("C5", 16), "measure 2", note("C5", 12))
        == r"g1/4 \bar<measNum=1> c2/1 | c/2."
    )


@pytest.mark.parametrize(
    ("marks", "suggestion", "expected"),
    [
        ("(", "P C32:u", r'\slurBegin:1<curve="down">'),
        ("(p", "P C33:x5y10", r'\intens<"p", dx=1hs, dy=-2hs, autopos="on">'),
        ("(.", "P C33:b", r'\stacc<position="below">'),
        ("(", "P C1:s1", r'\noteFormat<style="x">'),
    ],
)
def test_print_suggestions_are_followed(marks, suggestion, expected):
    assert expected in notes(note("C5", 8, marks), suggestion, note("C5", 8, ")"))
    assert expected not in notes(note("C5", 8, marks), note("C5", 8, ")"))


def test_a_suggestion_for_the_parts_does_not_touch_the_score():
    words = direction("D", "dolce")
    assert "dolce" in notes(words, "Pp C25:f0", note("C5", 16))
    assert "dolce" not in notes(words, "Ps C25:f0", note("C5", 16))


def test_a_forced_system_restates_the_clef_and_key():
    assert r'| \newSystem \clef<"g2"> \key<0> c' in notes(note("C5", 16), "|", "P C1:]", note("C5", 16))
