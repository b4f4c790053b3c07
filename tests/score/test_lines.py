from ensemble.engrave.beams import mend_beams
from ensemble.engrave.tuplets import group_tuplets
from ensemble.score.lines import split_voices
from tests import support
from tests.support import note, part


def first_part(*records, **more):
    return support.read(part(*records, **more)).parts[0]


def lines(*records, **more):
    return split_voices(first_part(*records, **more))


def names(found):
    return [["+".join(str(each.pitch) for each in chord) for chord in line.chords] for line in found]


def test_tracks_come_apart_whatever_their_order_in_the_bar():
    one, two = note("C5", 16, track="1"), note("E4", 16, track="2")
    assert names(lines(one, "back  16", two, "|", two, "back  16", one)) == [["C5", "C5"], ["E4", "E4"]]


def test_notes_that_overlap_in_one_track_go_to_a_further_layer():
    found = lines(note("C5", 16), "back  16", note("E4", 8), note("F4", 8), "|", note("D5", 16))
    assert names(found) == [["C5", "D5"], ["E4", "F4"]]
    assert [(line.track, line.layer) for line in found] == [(1, 0), (1, 1)]


def test_a_tie_keeps_its_line_across_the_bar_line():
    found = lines(note("C5", 16), "back  16", note("E4", 16, tie=True), "|", note("E4", 16), "back  16", note("D5", 16))
    assert names(found) == [["C5", "D5"], ["E4", "E4"]]


def test_chords_and_grace_notes_stay_with_their_note():
    found = lines(note("C5", 16, track="1"), "back  16", "gF4    6", note("E4", 16, track="2"), note(" C4", 16))
    assert names(found) == [["C5"], ["F4", "E4+C4"]]


def test_a_chord_note_of_another_length_or_on_request_another_track_is_parted():
    assert names(lines(note("C5", 16), note(" E4", 8))) == [["C5"], ["E4"]]
    chord = first_part(note("C5", 16, track="1"), note(" E4", 16, track="2"))
    assert names(split_voices(chord)) == [["C5+E4"]]
    assert names(split_voices(chord, divide_chords=True)) == [["C5"], ["E4"]]


def test_a_beam_holds_together_across_an_invisible_rest():
    upper = (note("C5", 2, beams="["), "irest  2", note("D5", 2, beams="]"), "irest 10")
    lower = ("irest  2", note("E4", 2, beams="["), "irest  2", note("F4", 2, beams="]"), "irest  8")
    assert names(lines(*upper, "back  16", *lower)) == [["C5", "D5"], ["E4", "F4"]]


def test_broken_beams_are_mended():
    (line,) = lines(*(note("C5", 1, beams=beams) for beams in ("==", "=[", "", "[[", "[", "]]")), note("C5", 10))
    assert list(map(support.beamed, mend_beams(line.chords))) == ["[/", "]\\", "", "", "[", "]\\", ""]


def test_tuplets_without_marks_end_when_they_are_complete():
    triplets = ["C5     1        e  3  u"] * 3 + ["C5     2        q  3  u", "C5     1        e  3  u"]
    (line,) = lines(triplets, attributes="K:0 Q:3 T:2/4 C:4")
    assert [tuplet[:3] for tuplet in group_tuplets(line.chords, 3)] == [(0, 2, (3, 2)), (3, 4, (3, 2))]
