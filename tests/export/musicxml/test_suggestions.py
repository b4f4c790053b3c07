"""Print suggestions and codes that change what the page says, with the meaning that the specification gives them."""

import pytest
from lxml import etree

from ensemble.export import render
from tests import support
from tests.agreement import player
from tests.export.musicxml.reading import compiled, spelled
from tests.export.test_musedata import assert_reads_back
from tests.support import direction, job, note, part, read

FLATS = "K:-2 Q:4 T:4/4 C:22"
TRIPLETS = "K:0 Q:12 T:4/4 C:4"


def page(*records, **options):
    """The part in MusicXML. It must read as it sounds, and its suggestions must survive in MuseData."""
    music = part(*records, **options)
    assert assert_reads_back(read(music))[1] == []
    root = compiled(music)
    assert player.disagreements(root, job(music, plain=True)) == []
    return root.find("part")


def engraved(*records, **options):
    """The part as our own pages draw it. The MusicXML file must still have every note."""
    assert page(*records, **options).xpath(".//tremolo") == []
    return etree.fromstring(support.engraved(job(part(*records, **options)))).find("part")


def beam(pitches, duration, *hints, marks=()):
    """Notes under one beam, with `hints` after the first."""
    names = pitches.split()
    codes = ["[", *"=" * (len(names) - 2), "]"]
    records = [
        note(name, duration, dict(marks).get(index, ""), stem="u", beams=code * (3 - duration))
        for index, (name, code) in enumerate(zip(names, codes, strict=True))
    ]
    return [records[0], *hints, *records[1:]]


def triplet(stem):
    columns = ("[     *", "=", "]     !")
    return [f"C5     4        e  3  {stem}  {rest}" for rest in columns]


def test_a_continuo_line_has_blanks_for_its_rests_until_that_is_turned_off():
    rest = note("rest", 4)
    found = page(rest, "P C0:c1", rest, note("C4", 4), "P C0:c0", rest)
    assert [one.get("print-object") for one in found.iter("note")] == [None, "no", None, None]


def test_an_invisible_rest_and_a_staff_that_the_source_leaves_empty_stay_blank():
    found = page("irest 16", "|", note("C3", 16, staff=2), attributes="Q:4 T:4/4 C1:4 C2:22")
    assert spelled(found) == ["C3 whole"]


def test_a_general_suggestion_for_the_parts_leaves_the_score_alone():
    both = job(part("Pp C0:c1", note("rest", 8), note("C4", 8)))
    hidden = [
        etree.fromstring(support.engraved(both, only)).xpath("count(//note[@print-object])") for only in (None, 0)
    ]
    assert hidden == [0, 1]


def test_a_general_suggestion_in_a_second_track_does_not_reach_back_into_the_first():
    rests = [note("rest", 8), note("C4", 8)]
    found = page(rests, "back  16", "P C0:c1", rests)
    assert [one.get("print-object") for one in found.xpath(".//note[rest]")] == [None, "no"]


@pytest.mark.parametrize(("flags", "keys"), [("k0", ["-2"]), ("k2", ["-2", "-2"]), ("k3", ["-2", "-2"])])
def test_a_key_that_changes_nothing_is_printed_only_if_bit_1_asks(flags, keys):
    found = page(f"P C0:{flags}", note("C3", 16), "|", "$  K:-2", note("C3", 16), attributes=FLATS)
    assert found.xpath(".//key/fifths/text()") == keys


def test_a_key_that_bit_3_suppresses_gives_way_to_accidentals():
    records = ["P C0:k8", "$  K:-2", note("Bf2", 8), note("F3", 8)]
    found = page(records, attributes="Q:4 T:4/4 C:22")
    assert (found.xpath(".//key/fifths/text()"), found.xpath(".//accidental/text()")) == (["0"], ["flat"])
    assert "\\key<0>" in render(job(part(records, attributes="Q:4 T:4/4 C:22")), "guido")[".gmn"].decode()


@pytest.mark.parametrize(("flags", "lines"), [("k0", [None, None]), ("k16", [None, "dashed"])])
def test_bit_4_makes_the_third_and_fourth_slurs_editorial(flags, lines):
    found = page(f"P C0:{flags}", [note("C5", 4, code) for code in "(){}"])
    assert [one.get("line-type") for one in found.xpath(".//slur[@type='start']")] == lines


def test_an_editorial_tie_is_dashed():
    found = page("C5     8-       h     d        &-", note("C5", 8))
    assert found.xpath(".//tied[@type='start']/@line-type") == ["dashed"]


def test_a_cautionary_mark_prints_an_accidental_that_the_record_does_not_spell():
    found = page(note("Bf2", 8, "+"), note("C3", 4, "+"), note("D3", 4), attributes=FLATS)
    assert found.xpath(".//accidental[@cautionary]/text()") == ["flat", "natural"]


@pytest.mark.parametrize(
    ("code", "sides"),
    [("t1", ["below", "above"]), ("t2", ["above", "below"]), ("t3", ["above"] * 2), ("t4", ["below"] * 2), ("t0", [])],
)
def test_tuplets_stand_by_the_heads_by_the_stems_above_or_below(code, sides):
    found = page(f"P C0:{code}", triplet("u"), triplet("d"), attributes=TRIPLETS)
    assert found.xpath(".//tuplet/@placement") == sides


def test_articulations_go_above_by_kind_unless_their_own_suggestion_says_otherwise():
    found = page("P C0:a16", note("C4", 4, "."), note("C4", 4, ">"), note("C4", 8, "."), "P C32:b")
    assert [one.get("placement") for one in found.xpath(".//articulations/*")] == ["above", None, "below"]


def test_stems_can_all_be_turned_one_way():
    down = note("C5", 4, stem="d")
    assert page(down, "P C0:j1", down, "P C0:j0", down).xpath(".//stem/text()") == ["down", "up", "down"]


def test_rests_beside_another_voice_can_be_kept_on_the_middle_line():
    found = page("P C0:r1", note("C5", 16), "back  16", note("rest", 8), note("rest", 8), "P C1:Y40")
    assert found.xpath(".//rest/display-step/text()") == ["B", "E"]


@pytest.mark.parametrize(("code", "rests"), [("m1", ["3"]), ("m0", [])])
def test_multi_bar_rests_can_be_turned_off(code, rests):
    music = part(f"P C0:{code}", *["rest  16", "|"] * 3, note("C4", 16))
    assert etree.fromstring(support.engraved(job(music), 0)).xpath("//multiple-rest/text()") == rests


@pytest.mark.parametrize(
    ("records", "font"),
    [
        ([direction("D", "solo")], ("italic", None)),
        ([direction("D", "solo"), "P C17:f32"], ("normal", "bold")),
        (["P C0:f31", direction("D", "solo")], ("normal", None)),
        (["P C0:f31", direction("D", "solo"), "P C25:f33"], ("italic", None)),
        (["P C0:F33", "$  D:solo"], ("italic", None)),
    ],
)
def test_words_take_their_own_font_or_else_the_general_one(records, font):
    (words,) = page(records, note("C4", 16)).xpath(".//words[.='solo']")
    assert (words.get("font-style"), words.get("font-weight")) == font


def test_a_hidden_figure_is_left_out():
    found = page("f1              6", "P C1:p1", note("C3", 8), "f1              7", note("C3", 8))
    assert found.xpath(".//figure-number/text()") == ["7"]


def test_what_a_lengthened_note_is_tied_to_stays_in_sight():
    hidden = [note("C5", 4), "P C1:p1"]
    found = page(note("C5", 4, tie=True), "P C1:p5", hidden, hidden)
    assert [one.get("print-object") for one in found.iter("note")] == [None, None, "no"]


@pytest.mark.parametrize(
    ("level", "coloured"), [("r", ["accidental", "notehead"]), ("R", ["note", "accidental", "trill-mark"])]
)
def test_a_small_letter_colours_the_head_and_accidental_and_a_capital_the_ornaments_too(level, coloured):
    found = page(f"C#5   16     {level}  w #            t")
    assert [one.tag for one in found.xpath(".//*[@color='#FF0000']")] == coloured


@pytest.mark.parametrize(
    ("records", "drawn", "strokes"),
    [
        (beam("C4 C4 C4 C4", 2, "P C26:a"), ["C4 half"], ["1"]),
        (beam("C4 C4 C4", 2, "P C26:a"), ["C4 quarter."], ["1"]),
        (beam("C4 C4 C4 C4", 1, "P C26:a"), ["C4 quarter"], ["2"]),
        (beam("C4 C4 C4 C4", 1, "P C27:a"), ["C4 eighth"] * 2, ["1"] * 2),
        (beam("C4 C4 D4 D4", 1, "P C26:a"), ["C4 eighth", "D4 eighth"], ["1"] * 2),
        (beam("C4 C4 C4 D4", 1, "P C26:a"), ["C4 16th"] * 3 + ["D4 16th"], []),
        (beam("C4 C4", 2, "P C26:a", marks={1: "."}), ["C4 eighth"] * 2, []),
        (beam("C4 C4", 2, "P C26:a", marks={0: "f"}), ["C4 quarter"], ["1"]),
    ],
)
def test_a_repeater_stands_for_repeated_notes_unless_it_would_hide_something(records, drawn, strokes):
    found = engraved(records)
    assert (spelled(found), found.xpath(".//tremolo/text()")) == (drawn, strokes)


@pytest.mark.parametrize(("code", "values"), [("a", "qeeee"), ("A", "qqee")])
def test_a_repeater_holds_for_one_beam_or_until_it_is_cancelled(code, values):
    found = engraved(beam("C4 C4", 2, f"P C26:{code}"), beam("D4 D4", 2), beam("E4 E4", 2, "P C26:b"))
    assert "".join(value[0] for value in found.xpath(".//type/text()")) == values


def test_a_repeated_triplet_is_a_dotted_note_under_its_number():
    first, *others = triplet("d")
    found = engraved(first, "P C26:a", others, attributes=TRIPLETS)
    assert (spelled(found), found.xpath(".//tuplet/@type")) == (["C5 quarter."], ["start", "stop"])


def test_one_players_repeater_does_not_join_the_others_long_note():
    found = engraved(note("E4", 8, stem="u"), "back   8", beam("C4 C4 C4 C4", 2, "P C26:a"), attributes="Q:4 T:2/4 I:2")
    assert (spelled(found), found.xpath(".//chord")) == (["E4 half", "C4 half"], [])
