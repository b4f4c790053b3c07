from fractions import Fraction

import pytest
from lxml import etree

from ensemble.export import render
from tests import support
from tests.export.musicxml.reading import at, compiled, dynamics, faults, spelled, written
from tests.support import direction, movement, note, part

WHOLE = note("C5", 16)


def first(*records, **more):
    return compiled(part(*records, **more)).find("part")


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        (b'<slur type="stop" number="1"/>', b""),
        (b"<duration>8</duration>", b"<duration>7</duration>"),
        (b"<step>C</step>", b"<step>H</step>"),
    ],
)
def test_the_checker_notices_an_open_slur_a_wrong_duration_and_an_invalid_file(right, wrong):
    data = render(support.job(part(note("C5", 8, "("), note("D5", 8, ")"))), "musicxml")[".musicxml"]
    assert faults(etree.fromstring(data.replace(right, wrong, 1)))


def test_text_stays_text():
    text = '</words><b x="1"> & ]]>'
    root = compiled(part(direction("D", text), WHOLE, name=text, title=text))
    assert root.findtext("work/work-title") == root.findtext(".//part-name") == text
    assert text in root.xpath(".//words/text()")
    assert root.find(".//b") is None


def test_a_pickup_and_the_second_half_of_a_split_bar_have_no_numbers_of_their_own():
    found = first(note("C5", 4), "measure 1", note("C5", 12), "mheavy2         :|", note("C5", 4), "measure 2", WHOLE)
    assert [(bar.get("number"), bar.get("implicit")) for bar in found] == [
        ("0", "yes"),
        ("1", None),
        ("X1", "yes"),
        ("2", None),
    ]


@pytest.mark.parametrize(
    ("code", "time"), [("1/1", ("common", "4", "4")), ("0/0", ("cut", "2", "2")), ("61/0", (None, "2", "1"))]
)
def test_metres_keep_their_signs(code, time):
    found = first(WHOLE, attributes=f"K:0 Q:4 T:{code} C:4")
    assert (found.find(".//time").get("symbol"), found.findtext(".//beats"), found.findtext(".//beat-type")) == time
    assert ("¢" in found.xpath(".//words/text()")) == (code == "61/0")


def test_a_transposition_beyond_an_octave_is_split_as_musicxml_wants():
    found = first(WHOLE, attributes="K:0 Q:4 T:4/4 C:4 X:954").find(".//transpose")
    assert [(child.tag, child.text) for child in found] == [
        ("diatonic", "-1"),
        ("chromatic", "-2"),
        ("octave-change", "-1"),
        ("double", None),
    ]


def test_a_heading_is_printed_once_with_its_metronome_mark_and_tempo():
    parts = [
        part(WHOLE, name=name, attributes="K:0 Q:4 T:4/4 C:4 D:Allegro (\\0& = 84)") for name in ("Violino", "Viola")
    ]
    (found,) = compiled(movement(*parts)).iter("direction")
    assert [found.findtext(f".//{name}") for name in ("words", "beat-unit", "per-minute")] == ["Allegro ", "half", "84"]
    assert found.find("sound").get("tempo") == "168"


def test_a_dynamic_among_words_is_a_dynamic():
    found = first(direction("D", "p cresc."), note("C5", 8), direction("D", "sempre ff"), note("C5", 8))
    assert dynamics(found) == [(0, "p"), (2, "ff")]


def test_a_direction_inside_a_note_keeps_its_time():
    assert dynamics(first(direction("G", "f", offset="6"), WHOLE)) == [(Fraction(3, 2), "f")]


def test_pedals_octave_shifts_dashes_and_rehearsal_marks():
    opening = (direction("P"), direction("V"), direction("DH", "cresc."), direction("R", "A"))
    found = first(*opening, note("C7", 8), direction("Q"), direction("W"), direction("J"), note("C5", 8))
    for name, start in (("pedal", "start"), ("octave-shift", "down"), ("dashes", "start")):
        assert [(time, end.get("type")) for time, end in at(found, f".//{name}")] == [(0, start), (2, "stop")]
    assert found.xpath(".//direction[.//dashes]//words/text()") == ["cresc."]
    assert found.findtext(".//rehearsal") == "A"


def test_print_suggestions_place_and_hide():
    records = (note("C5", 4, "(."), "P C32:u C33:a", note("D5", 4, ")"), "P C1:p1", direction("D", "gone"), "Ps C25:f0")
    found = first(*records, note("E5", 8), "|", "P C1:]", WHOLE)
    assert (found.find(".//slur").get("placement"), found.find(".//staccato").get("placement")) == ("below", "above")
    assert spelled(found) == ["C5 quarter", "E5 half", "C5 whole"]
    assert "gone" not in found.xpath(".//words/text()")
    assert found.find("measure[2]/print").get("new-system") == "yes"


def test_cautionary_and_editorial_accidentals():
    marked = [note("F#5", 4, marks, accidental="#") for marks in ("", "+", "&1+", "^")]
    plain, cautionary, editorial, above = first(marked).iter("note")
    assert not plain.find("accidental").attrib
    assert (cautionary.find("accidental").get("cautionary"), editorial.find("accidental").get("editorial")) == (
        "yes",
        "yes",
    )
    assert (above.find("accidental"), above.findtext(".//accidental-mark")) == (None, "sharp")


def test_lyrics_have_verses_hyphens_and_extenders():
    texts = ("Glo-|A-", "ri-|-", "a_|men", "_")
    found = first([note("C5", 4, text=text) for text in texts])
    verses = [
        [
            (each.findtext("syllabic"), each.findtext("text"), each.xpath("string(extend/@type)"))
            for each in found.iterfind(f".//lyric[@number='{verse}']")
        ]
        for verse in (1, 2)
    ]
    assert verses[0] == [("begin", "Glo", ""), ("middle", "ri", ""), ("end", "a", "start"), (None, None, "stop")]
    assert verses[1] == [("begin", "A", ""), ("end", "men", "")]


def test_several_figures_share_a_note():
    found = first("f2     8        6 4", "f2              5 #", note("G3", 16))
    stacks = [(each.xpath("figure/*/text()"), each.findtext("duration")) for each in found.iter("figured-bass")]
    assert stacks == [(["6", "4"], "8"), (["5", "sharp"], "8")]


def test_endings_and_repeats_stay_signs():
    found = first(WHOLE, "| start-end1", WHOLE, "mheavy2 3       stop-end1 :| start-end2", WHOLE, "| disc-end2", WHOLE)
    assert [(end.get("number"), end.get("type")) for end in found.iter("ending")] == [
        ("1", "start"),
        ("1", "stop"),
        ("2", "start"),
        ("2", "discontinue"),
    ]
    assert found.find("measure[2]//repeat").get("direction") == "backward"


def test_two_players_in_one_rhythm_share_a_stem():
    records = (note("E5", 16, track="1"), "back  16", note("C5", 16, track="2"))
    found = first(*records, attributes="K:0 Q:4 T:4/4 C:4 I:2")
    assert (len(found.findall(".//chord")), found.find(".//backup")) == (1, None)


def test_an_arpeggio_sign_rolls_the_whole_chord():
    assert len(first(note("C5", 16, "S"), note(" E5", 16)).findall(".//arpeggiate")) == 2


def test_grace_and_cue_notes():
    found = first("cG5    7", "gD5    0", WHOLE)
    assert found.find(".//grace").get("slash") == "yes"
    assert found.xpath("string(.//note[cue]/duration)") == "4"


def test_pizzicato_changes_the_instrument():
    root = compiled(part(note("C5", 8), direction("D", "pizz."), note("C5", 8)))
    programs = {each.get("id"): each.findtext("midi-program") for each in root.iter("midi-instrument")}
    assert [programs[each.get("id")] for each in root.iterfind("part//note/instrument")] == ["41", "46"]


def test_a_rest_is_no_change_of_instrument():
    rest = note("rest", 2)
    root = compiled(part(rest, note("C5", 4), rest, direction("D", "pizz."), note("C5", 4), rest, note("C5", 2)))
    assert [each.find("instrument").get("id") for each in root.iter("note")] == ["P1-I1"] * 3 + ["P1-I2"] * 3


def test_a_slur_that_never_closes_is_left_out_with_a_warning():
    job = support.job(part(note("C5", 16, "(")))
    assert written(job).find(".//slur") is None
    assert [
        message
        for message in support.messages(job.report)
        if "test.msd:14: warning: this slur is never closed" in message
    ]


def test_the_sample_follows_its_ensemble():
    root = written(support.job(support.SAMPLES / "trio", support.SAMPLES / "trio.xml"))
    assert faults(root) == []
    assert root.xpath(".//part-name/text()") == ["Violin", "Piano", "Violoncello"]
    assert (root.findtext(".//staff-distance"), root.findtext("part[2]//staves")) == ("60", "2")


def test_a_bar_spent_on_the_other_staff_is_a_voice_of_that_staff():
    def bar(staff):
        return [note("C5", 16, track="1"), "back  16", note("C4", 16, track="2", staff=staff)]

    found = first(bar("1"), "|", bar("2"), "|", bar("2"), attributes="K:0 Q:4 T:4/4 C1:4 C2:22")
    places = {(each.findtext("voice"), each.findtext("staff")) for each in found.iter("note")}
    assert places == {("1", "1"), ("3", "1"), ("2", "2")}


def test_a_fifth_track_takes_a_voice_that_is_free():
    found = first([record for track in "12345" for record in (note("C5", 16, track=track), "|")])
    assert set(found.xpath(".//voice/text()")) == {"1", "2", "3", "4"}


def test_a_pedal_is_under_the_lowest_staff():
    hands = (direction("P"), note("C5", 16, staff="1"), direction("Q"), "back  16", note("C3", 16, staff="2"))
    root = compiled(part(*hands, attributes="K:0 Q:4 T:4/4 C1:4 C2:22"))
    assert root.xpath("//direction[.//pedal]/staff/text()") == ["2", "2"]


def test_a_dynamic_and_the_words_at_its_place_are_one_direction():
    root = compiled(part(direction("D", "cresc."), direction("G", "p"), note("C5", 16)))
    (found,) = root.xpath("//direction[.//dynamics]")
    assert [each.text or each.tag for each in found.xpath("*/dynamics/* | */words")] == ["p", " cresc."]
    assert found.find("sound").get("dynamics")


def test_an_arpeggio_through_both_staves_is_drawn_on_both():
    hands = [note("F4", 16, staff=1), note(" A4", 16, staff=1), "back  16", note("D3", 16, staff=2)]
    for sign, count in (("gC4    X         11 4  1", 3), ("gC4    X          0 4  1", 2)):
        assert len(compiled(part(sign, hands, attributes="Q:4 S:2")).xpath("//arpeggiate")) == count


def test_a_metric_modulation_is_a_metronome_mark_of_two_notes():
    (mark,) = compiled(part(note("C4", 16), "|", direction("D", "(♩ = ♩.)"), note("C4", 16))).iter("metronome")
    assert [one.text or one.tag for one in mark] == ["quarter", "quarter", "beat-unit-dot"]
    assert mark.get("parentheses") == "yes"


def test_a_wavy_line_reaches_the_last_note_that_the_bar_lines_carry_it_to():
    root = compiled(part(note("C5", 16, "t~", tie=True), "| ~", note("C5", 16, tie=True), "| ~", note("C5", 16)))
    assert [bar.xpath(".//wavy-line/@type") for bar in root.iter("measure")] == [["start"], [], ["stop"]]


def test_nested_repeats_keep_all_their_signs_and_earn_a_note():
    opens, closes, whole = "mheavy3         |:", "mheavy2         :|", note("C5", 16)
    done = support.job(part(opens, whole, opens, whole, closes, whole, closes))
    assert written(done).xpath("//repeat/@direction") == ["forward", "forward", "backward", "backward"]
    assert ["repeat inside another" in found.message for found in done.report.remarks] == [True]


def test_a_segno_under_a_held_note_earns_a_note():
    tune = part(WHOLE, "|", note("D5", 8), direction("A"), note("E5", 8), "|", WHOLE, direction("B", "Dal segno"))
    done = support.job(movement(tune, part(WHOLE, "|", WHOLE, "|", WHOLE)))
    assert len(written(done).xpath("part[1]/measure")) == 3
    assert ["under a held note" in found.message for found in done.report.remarks] == [True]
