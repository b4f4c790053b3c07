"""Re-orchestration, read back from the MusicXML that it gives."""

import random
from collections import Counter
from fractions import Fraction
from itertools import pairwise
from math import ceil

import pytest

from ensemble.export import render
from tests import support
from tests.export.musicxml.reading import at, compiled, dynamics, faults, key, spelled, walk, written
from tests.support import direction, movement, note, part

SCALE = [note(pitch, 4) for pitch in ("C5", "D5", "E5", "F5")]
KEYBOARD = part(
    note("C5", 2, staff="1", beams="["),
    note("G3", 2, staff="2", beams="]"),
    note("E5", 12, "p", staff="1"),
    "back  16",
    note("C3", 16, staff="2"),
    name="Piano",
    attributes="K:0 Q:4 T:4/4 C1:4 C2:22",
)


def band(*voices, notation="", contours="", tempo="", program=41):
    """An ensemble in which one instrument plays voices A, B... with the children given."""
    names = "ABCDEF"[: len(voices)]
    listed = "".join(f'<voice name="{name}">{inside}</voice>' for name, inside in zip(names, voices, strict=True))
    players = "".join(f"<voice>{name}</voice>" for name in names)
    return (
        f'<musicXml>{notation}</musicXml><contour name="Tempo">{tempo}</contour>'
        f'<choir name="All">{listed}{contours}</choir>'
        f'<instrument name="One">{players}<midi><program>{program}</program></midi></instrument>'
    )


def source(**attributes):
    return "<source " + " ".join(f'{name}="{value}"' for name, value in ({"part": 1} | attributes).items()) + "/>"


def seat(staff=1, voice=1):
    return f'<musicXml><staff part="1" index="{staff}"/><voice>{voice}</voice></musicXml>'


def staves(*clefs, more=""):
    listed = "".join(f'<staff id="{number}"><clef>{clef}</clef></staff>' for number, clef in enumerate(clefs, 1))
    return f'<part id="1" name="Printed">{more}{listed}</part>'


def only(music, *voices, **more):
    return compiled(music, band(*voices, **more)).find("part")


def test_parts_that_are_played_as_they_stand_come_through_untouched():
    score = support.read(movement(part(SCALE), KEYBOARD))
    assert [own.notes for own in support.job(score).page.score.parts] == [own.notes for own in score.parts]


def test_two_voices_share_a_keyboards_staves_and_keep_a_beam_that_crosses_them():
    voices = (source(staff=1) + seat(1, 3), source(staff=2) + seat(2, 7))
    found = only(KEYBOARD, *voices, notation=staves("Treble", "Bass"))
    rows = [(each.findtext("voice"), each.findtext("staff"), each.findtext("beam")) for each in found.iter("note")]
    assert rows == [("3", "1", "begin"), ("3", "2", "end"), ("3", "1", None), ("7", "2", None)]


def test_a_staff_taken_alone_has_rests_where_the_other_had_the_line_and_its_dynamic():
    upper, lower = compiled(KEYBOARD, band(source(staff=1), source(staff=2, transpose=-12), program=1)).iter("part")
    assert spelled(upper) == ["C5 eighth", "rest eighth", "E5 half."]
    assert upper.find(".//beam") is None
    assert dynamics(lower) == [(1, "p")]
    assert lower.findtext(".//clef/sign") == "F"


def test_players_of_a_shared_part_each_get_its_unisons_rests_and_dynamics_on_a_staff_of_their_own():
    apart = (
        note("E5", 8, "f", track="1"),
        note("rest", 8, track="1"),
        "back  16",
        note("C5", 8, track="2"),
        "irest  8",
    )
    music = part(apart, "|", note("G4", 16, track="3"), attributes="K:0 Q:4 T:4/4 C:4 I:2")
    found = only(music, source(track=1) + seat(1, 1), source(track=2) + seat(2, 2), notation=staves("Treble", "Treble"))
    assert spelled(found) == ["E5 half", "rest half", "C5 half", "rest half", "G4 whole", "G4 whole"]
    assert sorted(found.xpath(".//direction[.//f]/staff/text()")) == ["1", "2"]


def test_voices_on_one_staff_have_their_stems_apart():
    music = movement(part(SCALE), part([note("E4", 8, stem="u")] * 2, name="Viola"))
    found = only(music, source() + seat(1, 1), source(part=2) + seat(1, 2), notation=staves("Treble"))
    assert {(each.findtext("voice"), each.findtext("stem")) for each in found.iter("note")} == {
        ("1", "up"),
        ("2", "down"),
    }


def test_a_transposed_source_is_respelled_with_its_key():
    music = part(note("F#4", 8), note("Bf4", 8, accidental="f"), attributes="K:1 Q:4 T:4/4 C:4")
    found = only(music, source(transpose=3))
    assert found.findtext(".//fifths") == "-2"
    assert spelled(found) == ["A4 half", "Db5 half"]
    assert [each.findtext("accidental") for each in found.iter("note")] == [None, "flat"]


def test_the_accidentals_of_ornaments_and_figures_are_transposed_too():
    music = part("f1              #", note("E3", 16, "ts"), attributes="K:0 Q:4 T:4/4 C:22")
    found = only(music, source(transpose=3))
    assert (found.findtext(".//prefix"), found.findtext(".//accidental-mark")) == ("natural", "natural")


def test_a_clarinet_in_b_flat_is_written_a_tone_up():
    found = only(part(SCALE), source() + seat(), notation=staves("Treble", more="<transposition>-2</transposition>"))
    assert spelled(found)[2] == "F#5 quarter"
    assert [found.findtext(f".//{name}") for name in ("fifths", "diatonic", "chromatic")] == ["2", "-1", "-2"]


def test_sources_that_transpose_differently_are_written_at_pitch():
    horn = part(note("C5", 16), "|", note("C5", 16), name="Corno", attributes="K:0 Q:4 T:4/4 C:4 X:-23")
    music = movement(horn, part(SCALE, "|", SCALE))
    found = only(music, source(endTime="m2") + source(part=2, startTime="m2"))
    assert spelled(found)[:2] == ["F4 whole", "C5 quarter"]
    assert found.find(".//transpose") is None


def test_a_source_taken_far_down_gets_a_clef_that_can_be_read():
    assert only(part(SCALE), source(transpose=-24)).findtext(".//clef/sign") == "F"


def test_a_stated_clef_replaces_the_sources_unless_it_is_one_of_them():
    music = part(SCALE, "|", "$  C:12", SCALE, attributes="K:0 Q:4 T:4/4 C:22")
    signs = [
        [sign.text for sign in only(music, seat(), notation=staves(clef)).iter("sign")] for clef in ("Bass", "Treble")
    ]
    assert signs == [["F", "C"], ["G"]]


def test_a_late_entry_has_rests_and_the_dynamic_in_force():
    music = part(direction("G", "pp"), SCALE, "|", SCALE)
    found = only(music, source(startTime="m2b3"))
    assert spelled(found) == ["rest bar", "rest half", "E5 quarter", "F5 quarter"]
    assert dynamics(found) == [(6, "pp")]


def test_a_heading_survives_where_nobody_plays():
    music = part(SCALE, "|", SCALE, attributes="K:0 Q:4 T:4/4 C:4 D:Largo")
    assert only(music, source(startTime="m2")).findtext("measure[1]//words") == "Largo"


def test_a_note_cut_by_a_span_is_respelled_and_loses_its_tie():
    music = part(note("C5", 16, tie=True), "|", note("C5", 16))
    found = only(music, source(endTime="m1b4"))
    assert spelled(found) == ["C5 half.", "rest quarter", "rest bar"]
    assert found.find(".//tied") is None


@pytest.mark.parametrize(
    ("span", "ends"), [({"endTime": "3"}, [0, 2]), ({"startTime": "2"}, [2, 3]), ({"endTime": "1"}, [])]
)
def test_a_slur_cut_by_a_span_is_closed_on_the_notes_that_are_left(span, ends):
    music = part(note("C5", 4, "("), note("D5", 4), note("E5", 4), note("F5", 4, ")"))
    assert [time for time, _ in at(only(music, source(**span)), ".//slur")] == ends


def test_a_wedge_cut_by_a_span_is_shortened():
    music = part(direction("E", value="0"), SCALE, direction("F", value="15"))
    found = at(only(music, source(startTime="1", endTime="3")), ".//wedge")
    assert [(time, wedge.get("type")) for time, wedge in found] == [(1, "crescendo"), (3, "stop")]


def test_a_triplet_cut_by_a_span_is_completed_with_a_rest():
    triplet = [f"{pitch}     1        e  3  u  {beam}" for pitch, beam in (("C5", "["), ("D5", "="), ("E5", "]"))]
    found = only(part(triplet, attributes="K:0 Q:3 T:1/4 C:4"), source(endTime="2/3"))
    assert spelled(found) == ["C5 eighth", "D5 eighth", "rest eighth"]
    assert [time for time, _ in at(found, ".//tuplet")] == [0, Fraction(2, 3)]


def test_the_shortest_value_limits_what_we_spell_and_not_the_sources_notes():
    music = part(note("C5", 1), note("D5", 3), note("E5", 12))
    found = only(music, source(endTime="9/4"), notation="<shortestNeume>eighth</shortestNeume>")
    assert spelled(found) == ["C5 16th", "D5 eighth.", "E5 quarter", "rest eighth", "rest quarter"]


def test_an_excerpt_keeps_its_bar_numbers_and_the_signs_in_force():
    music = part(direction("G", "p"), SCALE, "|", "$  K:2", note("F#5", 16), "|", note("F#5", 16), "|", SCALE)
    found = compiled(music, bars=(3, 3)).find("part")
    assert [bar.get("number") for bar in found] == ["3"]
    assert (found.findtext(".//fifths"), dynamics(found), spelled(found)) == ("2", [(0, "p")], ["F#5 whole"])


@pytest.mark.parametrize("bars", [(1, 2), (2, 3), (2, 5), (3, 4), (3, 5), (3, 6), (4, 6), (1, 6)])
def test_an_excerpt_written_as_musedata_plays_as_the_excerpt_does(bars):
    music = part(
        *(note("C5", 16), "|", note("D5", 16), direction("B", "Fine"), "mheavy2 3       :|"),
        *(note("E5", 16), "measure 4       start-end1", note("F5", 16), "mheavy2 5       stop-end1 :| start-end2"),
        *(note("G5", 16), "measure 6       disc-end2", note("A5", 16), direction("B", "D.C. al Fine")),
        attributes="K:0 Q:4 T:4/4 C:4 D:Allegretto",
    )
    job = support.job(music, bars=bars)
    again = support.job(render(job, "musedata")[".msd"].decode())
    for column in ("key", "onset_seconds"):
        assert again.performance.notes[column].tolist() == pytest.approx(job.performance.notes[column].tolist())
    root = written(job)
    assert faults(root) == []
    assert root.findtext(".//words") == "Allegretto"


def test_a_velocity_segment_replaces_the_marks_with_dynamics_and_a_wedge():
    music = part(note("C5", 4, "f"), note("D5", 4, "mp"), note("E5", 4, "Z"), note("F5", 4), "|", SCALE)
    segment = '<segment startTime="1" startValue="36" endTime="4" endValue="104"/>'
    found = only(music, "", contours=f'<contour name="Velocity">{segment}</contour>')
    assert dynamics(found) == [(0, "f"), (1, "pp"), (2, "sf"), (4, "ff")]
    assert [(time, wedge.get("type")) for time, wedge in at(found, ".//wedge")] == [(1, "crescendo"), (4, "stop")]
    assert [round(float(value) * 0.9) for value in found.xpath(".//sound/@dynamics")] == [90, 36, 104]


def test_tempo_segments_are_words_and_marks_that_sound():
    tempo = '<segment startTime="m2" startValue="1" endTime="m3" endValue="0.5"/>'
    tempo += '<segment startTime="m3" startValue="2" endTime="end"/>'
    found = only(part("S C0:W100", SCALE, "|", SCALE, "|", SCALE), "", tempo=tempo)
    assert [(time, words.text.strip()) for time, words in at(found, ".//words") if words.text.strip()] == [
        (4, "rit."),
        (8, "più mosso"),
    ]
    steps = [100 * 0.5 ** ((beat + 0.5) / 4) for beat in range(4)]
    assert [float(value) for value in found.xpath(".//sound/@tempo")] == pytest.approx([100, *steps, 200], abs=0.001)
    assert found.findtext(".//per-minute") == "200"


def test_winds_are_not_told_to_pluck():
    music = part(direction("D", "pizz."), SCALE)
    texts = [only(music, source(), program=program).xpath(".//words[normalize-space()]/text()") for program in (41, 74)]
    assert texts == [["pizz."], []]


def test_a_change_of_instrument_between_sources_is_named():
    xml = band(source(endTime="m2") + source(startTime="m2", instrument="Piccolo"))
    xml += '<instrument name="Piccolo"><midi><program>73</program></midi></instrument>'
    root = compiled(part(SCALE, "|", SCALE), xml)
    assert root.findtext("part/measure[2]//words") == "Piccolo"
    ids = [each.get("id") for each in root.iterfind("part//note/instrument")]
    assert [root.findtext(f".//midi-instrument[@id='{name}']/midi-program") for name in ids] == ["41"] * 4 + ["73"] * 4


def test_choirs_are_nested_brackets():
    voices = [f'<voice name="{name}">{source()}</voice>' for name in "ABCD"]
    xml = f'<choir name="Out">{voices[0]}<choir name="In">{voices[1]}{voices[2]}</choir></choir>'
    xml += f'<choir name="Solo">{voices[3]}</choir>'
    xml += '<instrument name="One"><voice>A</voice><voice>B</voice><voice>C</voice><voice>D</voice></instrument>'
    listed = compiled(part(SCALE), xml).find("part-list")
    rows = [each.findtext("part-name") or each.findtext("group-name") or each.get("number") for each in listed]
    assert rows == ["Out", "A", "In", "B", "C", "2", "1", "D"]


def random_band(score, chance):
    """Voices that take random staves, tracks and spans of the first bars, some of them on shared staves."""
    length = min(score.length // score.divisions, 40)
    voices = []
    for number in range(1, chance.randint(2, 5)):
        cuts = sorted(
            {
                Fraction(chance.randrange(12 * length), 12) // step * step
                for step in (1, 1, Fraction(1, 4), Fraction(1, 2))
            }
        )
        cuts = [0, *(cut for cut in cuts if cut), length]
        inside = seat(chance.randint(1, 2), number) * chance.randint(0, 1)
        for start, end in pairwise(cuts):
            position = chance.randrange(len(score.parts))
            some = chance.choice(score.parts[position].notes)
            select = chance.choice([{}, {"staff": some.staff}, {"track": some.track or 1}])
            if chance.random() < 0.7 or not start:
                inside += source(
                    part=position + 1, startTime=start, endTime=end, transpose=chance.randint(-7, 7), **select
                )
        voices.append(inside)
    return band(*voices, notation=staves("Treble", "Bass"))


@pytest.mark.parametrize("name", support.movements(every=27))
def test_any_arrangement_of_real_music_is_sound_and_strikes_the_keys_that_its_voices_take(name):
    check_arrangement(name, random.Random(name))


def check_arrangement(name, chance):
    music = support.corpus(name)
    score = support.read(music)
    job = support.job(music, support.ensemble_xml(random_band(score, chance)))
    root = written(job)
    assert faults(root) == []
    struck, continued = Counter(), Counter()
    for printed in root.iter("part"):
        shift = 0
        for time, child in walk(printed):
            if (moved := child.find("transpose")) is not None:
                shift = int(moved.findtext("chromatic")) + 12 * int(moved.findtext("octave-change") or 0)
            if child.find("pitch") is not None:
                struck[time, key(child) + shift] += 1
                continued[time, key(child) + shift] += child.find("tie[@type='stop']") is not None
    taken = Counter(
        (Fraction(each.onset, score.divisions), each.pitch.key + asked.transpose + transposition(own))
        for voice in job.ensemble.voices
        for asked in voice.sources
        for own in [score.parts[int(asked.part) - 1]]
        for each in own.notes
        if each.pitch and each.kind != "arpeggio" and is_asked_for(each, own, asked, score.divisions)
    )
    assert not taken - struck
    assert not struck - taken - continued
    return root


def is_asked_for(each, own, asked, divisions):
    start, end = (ceil(time.quarters * divisions) for time in (asked.start, asked.end))
    on_track = asked.track is None or own.plays(asked.track, each.track)
    return on_track and asked.staff in (None, each.staff) and start <= each.onset - each.closing < end


def transposition(source_part):
    return next((change.transposition.semitones for change in source_part.attributes if change.transposition), 0)


def placed(found, path):
    return [(time, each.get("placement")) for time, each in at(found, f"self::direction[{path}]")]


def test_a_doubling_on_one_staff_has_its_dynamics_fermatas_and_text_once():
    music = part(note("C5", 8, "p", text="A-"), note("D5", 8, "fF", text="men"))
    found = only(music, source() + source(transpose=-12))
    assert len(found.findall(".//fermata")) == 1
    assert dynamics(found) == [(0, "p"), (2, "f")]
    assert found.xpath(".//lyric/text/text()") == ["A", "men"]


def test_two_texts_on_one_staff_take_a_line_each():
    music = movement(part(note("C5", 16, text="Ah")), part(note("E4", 16, text="Oh")))
    found = only(music, source() + seat(1, 1), source(part=2) + seat(1, 2), notation=staves("Treble"))
    assert [(each.get("number"), each.findtext("text")) for each in found.iter("lyric")] == [("1", "Ah"), ("2", "Oh")]


def test_the_top_player_of_a_staff_has_above_it_the_dynamics_that_the_other_lacks():
    upper = part(note("C5", 8, "p"), note("D5", 4, "f"), direction("G", "mf"), note("E5", 4))
    music = movement(upper, part(note("E4", 8, "p"), note("F4", 8, "pp")))
    found = only(music, source() + seat(1, 1), source(part=2) + seat(1, 2), notation=staves("Treble"))
    sides = {name: placed(found, f".//{name}") for name in ("p", "f", "mf", "pp")}
    assert sides == {"p": [(0, "below")], "f": [(2, "above")], "mf": [(3, "above")], "pp": [(2, "below")]}


@pytest.mark.parametrize(
    ("voices", "ends"),
    [
        ((source() + seat(1, 1), source(part=2) + seat(1, 2)), [(0, "crescendo"), (1, "crescendo"), (3, "stop")]),
        ((source() + source(part=2) + seat(),), [(0, "crescendo"), (1, "crescendo"), (1, "stop")]),
    ],
)
def test_wedges_of_two_sources_that_overlap_on_a_staff_all_close_without_a_warning(voices, ends):
    opening, closing = direction("E", value=0), direction("F", value=15)
    music = movement(part(opening, SCALE[:3], closing, SCALE[3]), part(SCALE[0], opening, SCALE[1:], closing))
    job = support.job(music, support.ensemble_xml(band(*voices, notation=staves("Treble"))))
    found = written(job).find("part")
    assert sorted((time, each.get("type")) for time, each in at(found, ".//wedge")) == [*ends, (4, "stop")]
    assert support.messages(job.report) == []


def test_stems_keep_clear_of_the_other_voices_bar_rest():
    music = part(SCALE, "|", SCALE)
    found = only(music, source() + seat(1, 1), source(startTime="m2") + seat(1, 2), notation=staves("Treble"))
    assert set(found.xpath("measure/note[voice=1]/stem/text()")) == {"up"}


def test_a_late_entry_is_told_of_the_pizzicato_and_the_crescendo_in_force():
    music = part(direction("D", "pizz."), direction("DH", "cresc."), SCALE, "|", SCALE, direction("J"))
    found = only(music, source(startTime="m2"))
    assert sorted((time, each.text) for time, each in at(found, ".//words") if time) == [(4, " cresc."), (4, "pizz.")]
    assert found.xpath("string(.//direction[.//dashes/@type='start']//words)") == " cresc."
    assert dynamics(found) == [(4, "f")]  # halfway from f to ff


def test_a_bass_note_that_is_cut_off_leaves_no_figures_under_the_rest():
    music = part("f1     4        6", "f1              5", note("C3", 8), "f1              7", note("G3", 8))
    assert only(music, source(startTime="1")).xpath(".//figure-number/text()") == ["7"]


def test_the_goal_of_a_closing_ramp_stands_before_the_last_bar_line():
    ramp = '<contour name="Velocity"><segment startTime="0" startValue="90" endTime="end" endValue="49"/></contour>'
    found = only(part(SCALE, "|", note("G5", 16)), "", contours=ramp)
    assert dynamics(found) == [(0, "f"), (7, "p")]
    assert [time for time, _ in at(found, ".//wedge")] == [0, 7]


def test_a_wedge_begins_with_the_first_note_of_a_late_entry():
    music = part(direction("E", value=0), note("C5", 8), note("D5", 8), direction("F", value=15))
    assert [time for time, _ in at(only(music, source(startTime="1")), ".//wedge")] == [2, 4]
    assert at(only(music, source(startTime="3")), ".//wedge") == []


def test_voices_that_all_rest_for_a_bar_share_one_rest():
    music = part("rest  16", "|", SCALE)
    found = only(music, source() + seat(1, 1), source(transpose=-12) + seat(1, 2), notation=staves("Treble"))
    assert spelled(found[0]) == ["rest bar"]


def test_a_segments_dynamic_stands_clear_of_an_accent_on_its_note():
    level = '<contour name="Velocity"><segment startTime="0" startValue="90" endTime="end"/></contour>'
    found = only(part(note("C5", 16, "Z")), "", contours=level)
    assert (placed(found, ".//f"), placed(found, ".//sf")) == ([(0, "above")], [(0, "below")])


def test_an_entry_after_a_rest_is_told_of_its_pizzicato_instrument_once():
    music = part(direction("D", "pizz."), SCALE, "|", note("rest", 8), note("C5", 8))
    plucked = '<instrument name="Pizz"><voice>A</voice><midi><program>46</program></midi></instrument>'
    assert compiled(music, band(source(startTime="m2")) + plucked).xpath("count(//words[.='pizz.'])") == 1


def test_restated_words_that_hold_the_dynamic_are_not_given_it_twice():
    music = part(direction("DH", "p cresc."), SCALE, "|", SCALE, direction("J"))
    assert dynamics(only(music, source(startTime="m2"))) == [(4, "p")]
