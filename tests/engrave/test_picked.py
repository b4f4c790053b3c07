"""Parts that are picked note by note come with no rests, beams or accidentals, and must still read well."""

from dataclasses import replace

from ensemble.score import Glyph, Mark
from tests import support
from tests.export.musicxml.reading import faults, spelled, written
from tests.support import direction, note, part

KEYBOARD = "K:0 Q:4 T:4/4 C1:4 C2:22"


def picked(music, change=lambda note: note):
    """The page of the notes alone, each after a `change` that may drop it."""
    job = support.job(music)
    (own,) = job.score.parts
    bare = (one._replace(glyph=Glyph(*one.glyph[:2], tuplet=one.glyph.tuplet)) for one in own.notes if one.pitch)
    origins = (own.origins[0]._replace(picked=True),)
    own = replace(own, notes=tuple(filter(None, map(change, bare))), origins=origins, laid_out=False, beamed=False)
    root = written(replace(job, score=replace(job.score, parts=(own,))))
    assert faults(root) == []
    return root


def triplets(*pitches):
    records = [f"{pitch:5}  2        e  3" for pitch in pitches]
    return part(records, attributes="K:0 Q:6 T:2/4 C:4")


def tuplets(root):
    """Whether each note or rest starts a tuplet with a number."""
    return [bool(one.xpath(".//tuplet[@type='start' and not(@show-number)]")) for one in root.iter("note")]


def test_silence_is_filled_with_rests():
    music = part(note("rest", 4), note("C5", 4), note("rest", 8), "|", note("rest", 16), "|", note("C5", 16))
    assert spelled(picked(music)) == ["rest quarter", "C5 quarter", "rest half", "rest bar", "C5 whole"]


def test_a_hand_that_has_nothing_rests():
    music = part(note("C5", 16, staff="1"), "|", note("C3", 16, staff="2"), name="Piano", attributes=KEYBOARD)
    assert spelled(picked(music)) == ["C5 whole", "rest bar", "rest bar", "C3 whole"]


def test_eighths_are_beamed_and_a_rest_ends_the_beam():
    root = picked(part([note(pitch, 2) for pitch in ("C5", "D5", "rest", "E5", "F5", "G5", "A5", "B5")]))
    assert root.xpath(".//beam/text()") == ["begin", "end", "begin", "continue", "continue", "end"]


def test_a_level_makes_room_for_a_sforzando_on_the_same_note():
    root = picked(part(direction("G", "p"), note("C5", 8, "Z"), direction("G", "f"), note("C5", 8)))
    assert root.xpath(".//direction[.//p or .//f]/@placement") == ["above", "below"]


def test_grace_notes_are_beamed_among_themselves():
    root = picked(part("gD5    6        s", "gE5    6        s", note("C5", 16)))
    assert root.xpath(".//beam[@number='1']/text()") == ["begin", "end"]


def test_three_triplet_notes_off_the_beat_are_no_triplet():
    root = picked(triplets("rest", "C5", "D5", "E5", "rest", "rest"))
    assert spelled(root)[:4] == ["rest eighth", "C5 eighth", "D5 eighth", "E5 eighth"]
    assert tuplets(root)[:4] == [True, False, False, True]


def test_the_first_triplet_of_a_run_has_its_number_and_a_stray_end_counts_for_nothing():
    music = triplets("C5", "D5", "E5", "F5", "G5", "A5")
    assert tuplets(picked(music)) == [True, *[False] * 5]
    stray = picked(music, lambda one: one._replace(marks=(Mark("tuplet-stop"),) * (one.pitch.step == 1)))
    assert [one.get("type") for one in stray.iter("tuplet")] == ["start", "stop"] * 2
    assert tuplets(stray)[0]


def test_an_alteration_is_cancelled_in_the_next_bar_and_no_later():
    music = part(note("F#4", 8), note("C#5", 8), "|", [note("F4", 8)] * 2, "|", note("C5", 16))
    signs = [one.findtext("accidental") for one in picked(music).iter("note")]
    assert signs == ["sharp", "sharp", "natural", None, None]


def test_a_tie_over_the_bar_line_puts_off_the_reminder():
    music = part(note("F#4", 16, tie=True), "|", note("F#4", 16), "|", note("F4", 16))
    assert [one.findtext("accidental") for one in picked(music).iter("note")] == ["sharp", None, "natural"]


def test_the_lower_track_of_a_hand_is_the_upper_voice_and_the_bass_has_the_rests():
    inner = ("irest  2", note("G3", 2, staff="2", track="3"), "irest 12", "back  16")
    bass = (note("C3", 8, staff="2", track="4"), note("rest", 8, staff="2", track="4"))
    root = picked(
        part(inner, bass, "|", note("C3", 4, staff="2", track="4"), "irest 12", name="Piano", attributes=KEYBOARD)
    )
    assert spelled(root.find(".//measure")) == ["rest bar", "rest eighth", "G3 eighth", "C3 half", "rest half"]
    assert root.xpath(".//stem/text()") == ["up", "down", "up"]


def test_each_hand_changes_clef_by_itself():
    low, high = ([note(pitch, 4, staff="2")] * 4 for pitch in ("C3", "C5"))
    root = picked(part(low, "|", low, "|", high, "|", high, name="Piano", attributes=KEYBOARD))
    found = [(clef.get("number"), clef.findtext("sign")) for clef in root.iter("clef")]
    assert found == [("1", "G"), ("2", "F"), ("2", "G")]
