"""What MusicXML and kern add, on the page: in MusicXML, in GUIDO, and as nearly as it goes in MuseData."""

from fractions import Fraction

import pytest

from ensemble.diagnostics import Report
from ensemble.export import render
from tests import support
from tests.export.musicxml.reading import faults, written
from tests.support import ensemble_xml
from tests.written import DIVISIONS, KIT, column, instrument, job, note, part, solo, tremolo


def page(job):
    root = written(job)
    assert faults(root) == []
    return root


def signs(*music, **options):
    return [one.findtext("accidental") for one in page(solo("Flute", *music, **options)).iter("note")]


def test_a_microtones_accidental_is_supplied_held_and_cancelled():
    assert signs(note("C5+0.5"), note("C5+0.5"), note("C5"), note("C5-1.5")) == [
        "quarter-sharp", None, "natural", "three-quarters-flat",
    ]  # fmt: skip


@pytest.mark.parametrize(("pitch", "sign"), [("C5+0.33", "sori"), ("C5", "natural-up"), ("C5+3", "triple-sharp")])
def test_a_rare_accidental_stays_and_holds_for_its_own_pitch(pitch, sign):
    assert signs(note(pitch, sign=sign), note(pitch), note("C5+1", 2)) == [sign, None, "sharp"]


def test_a_transposed_microtone_gets_the_sign_of_its_new_place():
    voice = '<voice name="A"><source part="1" transpose="3"/></voice>'
    xml = ensemble_xml(f'<choir name="All">{voice}</choir><instrument name="Flute"/>')
    music = note("C5+0.5", sign="quarter-sharp"), note("D5+0.5", sign="sori"), note("F5+0.5", 2, sign="natural-up")
    assert signs(*music, xml=xml) == ["quarter-flat", "sori", "flat-up"]


def test_a_kit_has_five_lines_and_one_drum_has_one():
    snare = part(note("xC5", 4), clef="percussion", instruments=[instrument("a", drum=38)])
    assert page(job(KIT, snare)).xpath("//staff-lines/text()") == ["5", "1"]


PAIR = note("C5", 2, tremolo(2, "start"), drawn=4), note("E5", 2, tremolo(2, "stop"), drawn=4)


def test_a_tremolo_between_two_notes_is_no_tuplet():
    root = written(solo("Piano", *PAIR))
    assert [(one.get("type"), one.text) for one in root.iter("tremolo")] == [("start", "2"), ("stop", "2")]
    assert (root.xpath("//type/text()"), root.xpath("//tuplet")) == (["whole", "whole"], [])


def test_guido_has_strokes_second_notes_microtones_and_falling_arpeggios():
    chord = (note(pitch, 2, '<arpeggiate direction="down"/>') for pitch in ("C4", " E4"))
    played = solo("Piano", *PAIR, "|", note("D5+0.5", 2, tremolo(1)), *chord)
    text = render(played, "guido")[".gmn"].decode()
    wanted = [r'\trem<style="//", pitch="e2">(c2/1)', r'\trem<style="/">(\alter<0.5>(d/2))', 'direction="down"']
    assert ([one for one in wanted if one not in text], support.remarks(played.report)) == ([], [])


def test_a_guido_slur_never_ends_on_empty_time():
    unseen = f'<note print-object="no"><rest/><duration>{2 * DIVISIONS}</duration><voice>1</voice>'
    music = (
        note("C5", 1, '<slur type="start"/>'),
        note("D5"),
        unseen,
        '<notations><slur type="stop"/></notations></note>',
    )
    assert "d \\slurEnd" in render(solo("Flute", *music), "guido")[".gmn"].decode()


def through_musedata(played):
    report = Report()
    again = support.job(support.read(render(played, "musedata")[".msd"].decode(), report), plain=True)
    assert support.messages(report) == []
    return again, support.remarks(played.report)


def test_musedata_has_the_nearest_pitch_with_one_note():
    again, (remark,) = through_musedata(solo("Flute", note("C5+0.75"), note("D5-0.25"), note("E5+1.5", 2)))
    assert column(again, "key") == [73, 74, 77]
    assert "nearest ordinary pitch (3 places)" in remark


def test_musedata_respells_a_triple_sharp_and_a_key_of_nine():
    again, remarks = through_musedata(solo("Flute", note("C5+3", 2), note("F5+2", 2), fifths=9))
    assert (column(again, "key"), len(remarks)) == ([75, 79], 2)


def test_musedata_rounds_a_bar_that_needs_too_many_divisions():
    tuplets = (note("C5", Fraction(1, count), drawn=0.25, voice=2) * count for count in (4, 7, 11, 15))
    played = solo("Piano", note("G4", 4), f"<backup><duration>{4 * DIVISIONS}</duration></backup>", *tuplets)
    again, (remark,) = through_musedata(played)
    assert column(again, "onset") == pytest.approx(column(played, "onset"), abs=1 / 400)
    assert "rounds the times" in remark


def test_musedata_spells_out_a_dynamic_that_a_note_has_no_code_for():
    again, _ = through_musedata(solo("Flute", note("C5", 4, "<dynamics><sfz/></dynamics>")))
    assert [one.text for one in again.score.parts[0].directions if one.kind == "dynamic"] == ["sfz"]


def test_musedata_keeps_slurs_of_any_number_hidden_notes_and_staccatissimo():
    first = note("C5", 2, '<slur type="start" number="9"/>', attributes='print-object="no"', voice=12)
    last = note("D5", 2, '<slur type="stop" number="9"/><articulations><staccatissimo/></articulations>', voice=12)
    again, remarks = through_musedata(solo("Flute", first, last))
    (own,) = again.score.parts
    assert (len(own.slurs), [one.look.hidden for one in own.notes], remarks) == (1, [True, False], [])
    assert own.notes[1].marks[-1].kind == "spiccato"
