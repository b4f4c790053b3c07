"""What a player would object to. Expected values come from the instruments' strings, a hand's span, and the clock."""

import pytest

from ensemble.export.playability import review
from tests.support import corpus, direction, ensemble_xml, job, messages, movement, note, part, remarks


def objections(music, instrument=None, voice="Player", source="", **options):
    xml = f'<choir><voice name="{voice}">{source}</voice></choir><instrument name="{instrument}"/>'
    reviewed = job(music, ensemble_xml(xml) if instrument else None, **options)
    said, warned = remarks(reviewed.report), messages(reviewed.report)
    review(reviewed)
    assert messages(reviewed.report) == warned
    return remarks(reviewed.report)[len(said) :]


def chord(pitches, duration=16, marks="", **more):
    first, *others = pitches.split()
    return [note(first, duration, marks, **more), *(note(f" {pitch}", duration, **more) for pitch in others)]


def held(long, *moving):
    return [note(long, 16, track="1"), "back   16", *(note(pitch, 16 // len(moving), track="2") for pitch in moving)]


def test_chords_on_a_flute_are_listed_by_bar_at_the_line_of_the_first():
    music = part(note("C5", 16), "|", chord("D5 F5"), "|", held("G5", "rest", "E5"), "|", note("C5", 16))
    (found,) = objections(music, "Flute")
    assert found.startswith(f"test.msd:{music.splitlines().index(note('D5', 16)) + 1}: note: ")
    assert "in bars 2-3 (the first is D5 F5);" in found and 'notes="top"' in found


def test_two_sources_at_once_are_too_many_for_one_wind_player():
    music = movement(part(note("C5", 16)), part(note("E5", 16)))
    assert len(objections(music, "Oboe", source='<source part="1"/><source part="2"/>')) == 1


@pytest.mark.parametrize(
    ("instrument", "pitches", "remedy"),
    [
        ("Flute", "C5 E5", 'notes="top"'),
        ("Violin", "G3 B3", 'fit="true"'),
        ("Piano", "C4 D4 E4 F4 G4 A4", 'fit="true"'),
    ],
)
def test_the_remedy_that_is_offered_works(instrument, pitches, remedy):
    (found,) = objections(part(chord(pitches)), instrument)
    assert remedy in found
    assert objections(part(chord(pitches)), instrument, source=f'<source part="1" {remedy}/>') == []


def test_unisons_ornaments_and_grace_notes_are_no_chords():
    music = part(held("C5", "C5"), "|", "gD5    6        e", note("E5", 8, "t"), note("F5", 8, "M"))
    assert objections(music, "Flute") == []


def test_players_who_share_a_part_have_a_note_each():
    shared = "K:0 Q:4 T:4/4 C:4 I:2"
    assert objections(part(chord("C5 E5"), attributes=shared), "Flute") == []
    assert objections(part(chord("C5 E5")), "Flute", voice="Flutes 1, 2") == []
    assert len(objections(part(chord("C5 E5 G5"), attributes=shared), "Flute")) == 1


@pytest.mark.parametrize(
    ("instrument", "pitches", "possible"),
    [
        ("Violin", "G3 D4 B4 G5", True),
        ("Violin", "G3 B3", False),  # both lie below the D string
        ("Violin", "G3 E4 C5 G5 C6", False),
        ("Viola", "G3 B3", True),
        ("Cello", "C2 G2 E3 C4", True),
        ("Cello", "C2 E2", False),
        ("Guitar", "E2 B2 E3 G#3 B3 E4", True),
        ("Timpani", "C3 E3 G3", False),
        ("Strings", "C2 E2 G2 C3 E3", True),
    ],
)
def test_each_note_of_a_stop_needs_a_string(instrument, pitches, possible):
    found = objections(part(chord(pitches)), instrument)
    assert ['fit="true"' in one for one in found] == [True] * (not possible)


def test_notes_held_against_each_other_need_a_string_each_too():
    assert objections(part(held("G3", "D4", "E4")), "Violin") == []
    assert len(objections(part(held("G3", "D4", "B3")), "Violin")) == 1


def test_stops_are_judged_as_they_sound():
    assert len(objections(part(chord("G4 B4")), "Violin", source='<source part="1" transpose="-12"/>')) == 1


def keyboard(right, left, name="Piano"):
    return part(right, "back   16", left, name=name, attributes="K:0 Q:4 T:4/4 S:2 C1:4 C2:22")


@pytest.mark.parametrize(
    ("right", "left", "possible"),
    [
        ("C5 E5 G5 C6", "C2 G2 E3", True),  # a tenth
        ("C5", "C2 G3", False),  # a twelfth
        ("C4 D4 E4 F4 G4 A4", "C3", False),
        ("A3 C4", "C2 F3", True),  # an eleventh, whose top the right hand takes
        ("C5 C6", "C2 F3", False),
    ],
)
def test_a_hand_spans_a_tenth_and_has_five_fingers(right, left, possible):
    found = objections(keyboard(chord(right), chord(left, staff="2")), "Piano")
    assert ["one hand" in one for one in found] == [True] * (not possible)


def test_a_spread_chord_may_be_of_any_width():
    assert objections(keyboard(chord("C6"), chord("C2 G2 E3 C4", marks="S", staff="2")), "Piano") == []


def test_notes_given_to_a_piano_must_be_held_by_a_hand_or_by_the_pedal():
    low = [note("C2", 16, track="1", staff="2"), "back   16", note("rest", 8, track="2", staff="2")]
    low.append(note("C4", 8, track="2", staff="2"))
    assert len(objections(keyboard(chord("C6"), low, "Violino"), "Piano")) == 1
    assert objections(keyboard([direction("P"), *chord("C6"), direction("Q")], low, "Violino"), "Piano") == []
    assert objections(keyboard(chord("C6"), low), "Piano") == []


def long_notes(count, at=0, middle=(), **more):
    """Bars of one note, with `middle` as bar `at`."""
    return part(
        *([*["|"] * (bar > 1), *(middle if bar == at else [note("C5", 16)])] for bar in range(1, count + 1)), **more
    )


def test_twenty_seconds_is_the_longest_breath():
    assert objections(long_notes(5), "Oboe", tempo=60) == []
    (found,) = objections(long_notes(6), "Oboe", tempo=60)
    assert "for up to 24 seconds, in bars 1-6;" in found
    assert objections(long_notes(6), "Oboe", tempo=120) == []


@pytest.mark.parametrize(("instrument", "count"), [("Horn", 1), ("Soprano", 1), ("Violin", 0), ("Organ", 0)])
def test_only_winds_and_singers_breathe(instrument, count):
    assert len(objections(long_notes(8), instrument, tempo=60)) == count


@pytest.mark.parametrize(
    "middle", [[note("C5", 12), note("rest", 4)], [note("C5", 16, ",")], [note("C5", 16, "F")]], ids=str
)
def test_a_rest_a_breath_mark_or_a_fermata_gives_a_breath(middle):
    assert objections(long_notes(7, 3, middle), "Oboe", tempo=60) == []


def test_a_rest_must_last_a_fifth_of_a_second():
    middle = [note("C5", 12), note("C5", 3), note("rest", 1)]
    assert objections(long_notes(10, 5, middle), "Oboe", tempo=75) == []
    assert len(objections(long_notes(10, 5, middle), "Oboe", tempo=80)) == 1


@pytest.mark.parametrize(("word", "count"), [("love,", 0), ("love", 1)])
def test_a_singer_breathes_at_a_comma(word, count):
    middle = [note("C5", 8, text=word), note("D5", 4), note("C5", 4, text="and")]
    assert len(objections(long_notes(8, 4, middle), "Soprano", tempo=60)) == count


def test_a_passage_goes_on_through_its_repeat():
    music = part(note("C5", 16), "|", note("D5", 16), "|", note("E5", 16), "mheavy2         :|")
    assert "24 seconds, in bars 1-3;" in objections(music, "Oboe", tempo=60)[0]
    assert objections(music, "Oboe", tempo=60, repeats=False) == []


@pytest.mark.parametrize(
    "name",
    [
        "beethoven-quartets/beethoven-op018n1-01.msd",
        "kern-mozart-sonatas/sonata12-1.krn",
        "kern-bach-chorales/chor036.krn",
    ],
)
def test_music_on_its_own_instruments_earns_no_objection(name):
    assert objections(corpus(name)) == []


def test_a_quartet_copied_to_winds_has_chords_for_all():
    winds = ("Flute", "Oboe", "Clarinet", "Bassoon")
    voices, instruments = ("".join(f'<{tag} name="{name}"/>' for name in winds) for tag in ("voice", "instrument"))
    copied = job(
        corpus("beethoven-quartets/beethoven-op018n1-01.msd"), ensemble_xml(f"<choir>{voices}</choir>{instruments}")
    )
    review(copied)
    assert [found.split('"')[1] for found in remarks(copied.report) if "chords" in found] == list(winds)
