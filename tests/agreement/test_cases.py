"""Small pieces in which the page and the sound could part, or skipped music could leave its state behind."""

import re

import pytest

from ensemble.export import render
from tests import support
from tests.agreement import player
from tests.export.musicxml.reading import at, dynamics, spelled, written
from tests.support import direction, ensemble_xml, movement, note, part

PP, P, MP, MF, F, FF = 36, 49, 62, 76, 90, 104
FIRST, SECOND, AFTER = "| start-end1", "| :| stop-end1 start-end2", "| disc-end2"
STRINGS = """<instrument name="Viola"><voice default="true">A</voice></instrument>
<instrument name="Viola pizz"><voice>A</voice></instrument>"""


def whole(pitch, marks=""):
    return note(pitch, 16, marks)


def solo(sources="", choir="", top=""):
    return ensemble_xml(f'{top}<choir name="All"><voice name="A">{sources}</voice>{choir}</choir>{STRINGS}')


def column(job, name):
    return job.performance.notes[name].tolist()


def tempos(job):
    return job.performance.clock.tempo(job.performance.notes["onset"]).round(3).tolist()


def endings(before=(), first=(), second=(), **options):
    """A bar, a first ending, and two bars from the second ending on: C D C E F as it is played."""
    music = part(before, whole("C4"), FIRST, first, whole("D4"), SECOND, second, whole("E4"), AFTER, whole("F4"))
    return support.job(music, solo(), **options)


def again(job):
    return support.job(render(job, "musedata")[".msd"].decode(), plain=job.plain)


def guido(job):
    return render(job, "guido")[".gmn"].decode()


def test_a_dynamic_in_the_first_ending_does_not_reach_the_second():
    assert column(endings(direction("G", "mf"), direction("G", "pp")), "velocity") == [MF, PP, MF, MF, MF]


def test_without_repeats_it_does():
    assert column(endings(direction("G", "mf"), direction("G", "pp"), repeats=False), "velocity") == [MF, PP, PP, PP]


def test_a_dynamic_at_the_very_end_of_the_first_ending_stays_there():
    music = part(whole("C4", "f"), FIRST, whole("D4"), direction("G", "pp"), SECOND, whole("E4"))
    assert column(support.job(music), "velocity") == [F, F, F, F]


def test_a_wedge_in_the_first_ending_neither_reaches_the_second_nor_aims_at_it():
    wedge = [direction("E", value=0), direction("F", value=15, offset=16)]
    assert column(endings(direction("G", "p"), wedge), "velocity") == [P] * 5
    job = endings(direction("G", "p"), wedge, direction("G", "ff"))
    assert job.performance.contours[0]["Velocity"].before(8) == MP  # one level up, as with no goal


def test_a_crescendo_before_the_endings_leads_to_the_dynamic_of_each():
    job = endings(direction("D", "p cresc."), direction("G", "ff"), direction("G", "mf"))
    assert job.performance.contours[0]["Velocity"].at([2, 10]).tolist() == [(P + FF) / 2, (P + MF) / 2]


def test_a_tempo_or_a_ritardando_in_the_first_ending_does_not_reach_the_second():
    assert tempos(endings("S C0:W100", "S C0:W40")) == [100, 40, 100, 100, 100]
    job = endings("S C0:W100", direction("D", "rit."))
    assert job.performance.clock.tempo([7.9, 12, 17]).tolist() == pytest.approx([75, 100, 100], rel=0.01)


def test_the_page_tells_programs_of_the_second_endings_tempo():
    found = at(written(endings("S C0:W100", "S C0:W40")).find("part"), ".//sound/@tempo")
    assert found == [(0, "100"), (4, "40"), (8, "100")]


def test_a_pizzicato_or_a_touch_in_the_first_ending_does_not_reach_the_second():
    assert column(endings(first=direction("D", "pizz.")), "instrument") == [0, 1, 0, 0, 0]
    notes = endings(first=direction("D", "stacc.")).performance.notes
    assert (notes["end"] - notes["onset"]).tolist() == [3.875, 2, 3.875, 3.875, 3.875]


def test_a_pedal_from_the_first_ending_does_not_hold_the_second():
    music = part(whole("C4"), FIRST, direction("P"), whole("D4"), SECOND, whole("E4", "."), direction("Q"))
    assert column(support.job(music), "end")[-1] == 14


def test_a_return_to_an_unmarked_opening_does_not_keep_the_trios_level():
    minuet = [whole("C4"), "mheavy2 2       :|", whole("D4"), whole("E4", "p")]
    job = support.job(part(minuet, "mheavy2 4", "$  D:Trio", whole("F4", "pp"), direction("B", "D.C.")), solo())
    assert column(job, "key") == [60, 60, 62, 64, 65, 60, 62, 64]
    assert column(job, "velocity") == [F, F, F, P, PP, F, F, P]


def test_a_coda_goes_on_from_where_the_return_left_off():
    trio = ["mheavy2 2", "$  D:Trio", "S C0:W40", direction("D", "pizz."), whole("D4", "pp"), direction("B", "D.C.")]
    job = support.job(part("S C0:W100", whole("C4", "f"), trio, "mdouble 3", "$  D:Coda", whole("E4")), solo())
    assert column(job, "key") == [60, 62, 60, 64]
    assert (column(job, "velocity"), tempos(job), column(job, "instrument")) == (
        [F, PP, F, F],
        [100, 40, 100, 100],
        [0, 1, 0, 0],
    )
    assert player.disagreements(written(job), job, dynamics=True) == []
    assert re.findall(r"\\(daCoda|daCapo|coda)", guido(job)) == ["daCoda", "daCapo", "coda"]
    assert "To Coda" in render(job, "musedata")[".msd"].decode()


def test_an_accidental_that_the_source_leaves_out_is_printed():
    job = support.job(part(whole("Bf4")))
    assert written(job).findtext(".//accidental") == again(job).score.parts[0].notes[0].glyph.accidental == "flat"


@pytest.mark.parametrize(
    "divider", [["mdouble 2", "$  D:Trio"], ["mheavy2 2"], ["mdouble 2", "$  D:Presto"], ["|", "S C0:|>"]]
)
def test_a_repeat_that_we_infer_has_its_sign_in_every_format(divider):
    job = support.job(part(whole("C4"), divider, whole("D4"), "mheavy2         :|", attributes="Q:4 T:4/4 D:Grave"))
    assert column(job, "key") == [60, 62, 62]
    assert written(job).xpath("//measure[barline/repeat/@direction='forward']/@number") == ["2"]
    assert re.search(r"c1/1\s+\|\s+\\repeatBegin", guido(job))
    assert again(job).score.parts[0].barlines[0].repeat_start


def test_a_repeat_sign_that_one_part_lacks_is_given_to_it():
    job = support.job(movement(part(whole("C4"), "mheavy2         :|"), part(whole("E4"))))
    assert [len(own.findall(".//repeat")) for own in written(job).iter("part")] == [1, 1]


def test_a_sounding_octave_is_in_every_format_unless_the_notes_are_plain():
    xml = solo('<source part="1" soundingOctave="-1"/>')
    job, plain = (support.job(part(whole("E4"), name="Viola"), xml, plain=plain) for plain in (False, True))
    assert (column(job, "key"), column(again(job), "key")) == ([52], [52])
    assert (spelled(written(job)), written(job).findtext(".//octave-change")) == (["E4 whole"], "-1")
    assert re.search(r'\\clef<"g2-8">.* e0/1', guido(job))
    assert (column(plain, "key"), written(plain).find(".//transpose")) == ([64], None)


def test_guido_names_the_key_of_a_transposing_instrument():
    assert 'transp="B&"' in guido(support.job(part(whole("C5"), attributes="Q:4 X:-6")))


SOFT, UNMARKED = (
    part(whole("C5", "pp"), "|", whole("D5"), "|", whole("E5")),
    part(whole("C4"), "|", whole("D4"), "|", whole("E4")),
)


@pytest.mark.parametrize(
    ("sources", "choir", "heard", "printed"),
    [
        ('<source part="2"/><source part="1" startTime="m2"/>', "", [F, PP, PP, PP, PP], [(4, "pp")]),
        ('<source part="2"/><source part="1" startTime="m2" endTime="m3"/>', "", [F, PP, PP, F], [(4, "pp"), (8, "f")]),
        ('<source part="1" endTime="m2"/><source part="2" startTime="m2"/>', "", [PP, F, F], [(0, "pp"), (4, "f")]),
        (
            '<source part="1" startTime="m3"/>',
            '<contour name="Velocity"><segment startTime="1" endTime="2" startValue="104"/></contour>',
            [FF],
            [(8, "ff")],
        ),
    ],
)
def test_a_late_entry_is_printed_at_the_level_at_which_it_sounds(sources, choir, heard, printed):
    job = support.job(movement(SOFT, UNMARKED), solo(sources, choir))
    assert column(job, "velocity") == column(again(job), "velocity") == heard
    assert dynamics(written(job).find("part")) == printed
    assert re.findall(r'\\intens<"(\w+)"', guido(job)) == [letters for _, letters in printed]


def test_of_two_sources_dynamics_at_one_time_the_one_that_is_played_is_printed():
    job = support.job(movement(SOFT, part(whole("C4", "ff"))), solo('<source part="1"/><source part="2"/>'))
    assert (column(job, "velocity")[:2], dynamics(written(job).find("part"))) == ([PP, PP], [(0, "pp")])


def test_an_entry_within_a_crescendo_has_its_exact_level_under_the_nearest_letters():
    music = part(direction("D", "p cresc."), whole("C4"), "|", whole("D4"), "|", whole("E4"), "|", whole("F4", "ff"))
    job = support.job(music, solo('<source part="1" startTime="m2" endTime="m4"/>'))
    assert column(job, "velocity") == pytest.approx([P + (FF - P) / 3, P + 2 * (FF - P) / 3])
    assert (dynamics(written(job).find("part")), written(job).xpath("//words/text()")[-1]) == ([(4, "mp")], " cresc.")


def test_arco_is_printed_where_a_plucked_source_gives_way_to_a_bowed_one():
    music = movement(part(direction("D", "pizz."), whole("C4"), "|", whole("D4")), UNMARKED)
    job = support.job(music, solo('<source part="1" endTime="m2"/><source part="2" startTime="m2" endTime="m3"/>'))
    assert (column(job, "instrument"), written(job).xpath("//words[normalize-space()]/text()")) == (
        [1, 0],
        ["pizz.", "arco"],
    )


def test_in_meantone_a_transposed_note_is_tuned_as_it_is_printed():
    music = part(whole("C4"), "|", "$  K:4", whole("G#4"), attributes="K:0 Q:4 T:4/4")
    job = support.job(music, solo('<source part="1" transpose="2"/>', top='<temperament name="meantone"/>'))
    # F sharp major has A sharp, seven narrow fifths above A.
    assert (spelled(written(job))[1], column(job, "cents")[1]) == (
        "A#4 whole",
        pytest.approx(7 * (696.578 - 700), abs=0.01),
    )
    job = support.job(music, solo('<source part="1" transpose="4"/>', top='<temperament name="meantone"/>'))
    # G sharp major is written as A flat, so B sharp is C, three fifths below A.
    assert (spelled(written(job))[1], column(job, "cents")[1]) == (
        "C5 whole",
        pytest.approx(-3 * (696.578 - 700), abs=0.01),
    )


@pytest.mark.parametrize(
    ("top", "option"),
    [
        ('<contour name="Tempo"><segment startTime="m1" endTime="end" startValue="1.5"/></contour>', None),
        ('<contour name="Tempo"><default>1.5</default></contour>', None),
        ("", 120),
    ],
)
def test_a_tempo_that_is_not_the_scores_own_is_in_every_format(top, option):
    music = part(whole("C4"), "|", "$  D:Largo (♩ = 40)", whole("D4"), attributes="Q:4 T:4/4 D:Andante ♩ = 80")
    job = support.job(music, solo(top=top), tempo=option)
    assert tempos(job) == tempos(again(job)) == [120, 60]
    assert written(job).xpath("//per-minute/text()") == written(job).xpath("//sound/@tempo") == ["120", "60"]
    assert re.findall(r'\\tempo<"\w+ \[1/4\] = (\d+)", bpm="1/4=\1"', guido(job)) == ["120", "60"]


def test_a_wedge_of_even_spread_closes_in_every_format():
    job = support.job(part(direction("E", value=9), whole("C4", "mf"), "|", direction("F", value=9), whole("D4")))
    assert column(job, "velocity") == column(again(job), "velocity") == [MF, MP]
    assert (written(job).find(".//wedge").get("type"), re.findall(r"(dim|cresc)Begin", guido(job))) == (
        "diminuendo",
        ["dim"],
    )


def test_an_excerpt_keeps_a_repeat_whose_start_is_only_inferred():
    music = part(whole("C4"), "mdouble 2", "$  D:Trio", whole("D4"), "mheavy2 3       :|", whole("E4"))
    job = support.job(music, bars=(2, 3))
    assert column(job, "key") == column(again(job), "key") == [62, 62, 64]
    assert (player.order(written(job).find("part")), "\\repeatEnd" in guido(job)) == ([0, 0, 1], True)


def test_an_excerpt_from_the_second_ending_opens_as_that_is_played():
    job = endings(["S C0:W100", direction("G", "mf")], ["S C0:W40", direction("D", "pp pizz.")], bars=(3, 4))
    assert (column(job, "velocity"), tempos(job), column(job, "instrument")) == ([MF, MF], [100, 100], [0, 0])
    assert (dynamics(written(job).find("part")), column(job, "written")) == ([(0, "mf")], [8, 12])


def test_a_fermata_in_a_part_that_is_left_out_is_held_and_printed():
    job = support.job(movement(UNMARKED, part(whole("C3", "F"), "|", whole("D3"), "|", whole("E3"))), voices=["1"])
    assert (column(job, "onset_seconds"), len(written(job).findall(".//fermata"))) == ([0, 8, 12], 1)


def test_a_slip_that_only_the_sound_meets_is_no_warning_for_the_page():
    job = support.job(movement(part("S C0:W100", whole("C4")), part("S C0:W50", whole("E4"))))
    written(job)
    assert support.messages(job.report) == []
    assert len(job.performance.notes) == 2 and "this tempo differs" in support.messages(job.report)[0]
