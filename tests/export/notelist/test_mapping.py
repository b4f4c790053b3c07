"""Notes through links to statements, as the .sco shows them."""

import io
import re
from itertools import pairwise

import mido
import numpy as np
import pytest
from pytest import approx

from ensemble.diagnostics import EnsembleError
from ensemble.export import render
from tests import support
from tests.export.notelist import decks
from tests.export.notelist.hearing import cents
from tests.export.notelist.pieces import (
    BEND,
    LOUDNESS,
    SCALE,
    USUAL,
    VELOCITY,
    WHOLE,
    attribute,
    constant,
    contour,
    declared,
    link,
    linked,
    notes,
    segment,
    solo,
    texts,
)
from tests.support import job, messages, note, part

BENT = LOUDNESS + BEND.format(segment(0, 4, 0, 100))


def test_a_note_is_instrument_start_duration_and_the_declared_fields():
    first, second, *_ = notes(job(SCALE, solo(), plain=True, tempo=120))
    assert first == approx([1, 0, 0.5, 4109, 4109, 440, 440], abs=0.5)
    assert second == approx([1, 0.5, 0.5, 4109, 4109, 261.626, 261.626], rel=2e-4)


def test_contours_go_through_their_export_range_at_onset_and_release():
    xml = linked(contour("PitchBend"), contour("PitchBend", "RELEASE"), contours=BENT)
    assert notes(job(WHOLE, xml, plain=True))[0][3:] == approx([1, 1.059463], abs=1.1e-6)


def test_a_contour_without_an_export_range_is_written_as_it_is():
    own = f'<contour id="5" index="5" name="Air">{segment(0, 4, -3, 0.000125)}</contour>'
    xml = linked(contour("Air"), contour("Air", "RELEASE"), contour("Tempo"), contours=LOUDNESS + own)
    assert notes(job(WHOLE, xml, plain=True))[0][3:] == approx([-3, 0.000125, 1])


def test_a_sudden_change_on_the_next_note_does_not_reach_back():
    steps = VELOCITY.format(segment(0, 1, 0) + segment(1, 4, 64))
    first, second, *_ = notes(job(SCALE, solo(contours=steps), plain=True))
    assert [first[4], second[3]] == approx([500, 500 * 20**0.5], abs=0.01)


def test_pitches_include_the_bend():
    assert notes(job(WHOLE, solo(contours=BENT), plain=True))[0][5:] == approx([440, 466.164], abs=0.001)


def test_pitches_leave_out_a_bend_that_the_link_passes_itself():
    xml = linked(attribute("Release Pitch"), contour("PitchBend", "RELEASE"), contours=BENT)
    assert notes(job(WHOLE, xml, plain=True))[0][3:] == approx([440, 1.059463], abs=1.1e-6)


@pytest.mark.parametrize(
    "unit, expected",
    [("key", [69, 60, 76, 55]), ("pch", [8.09, 8.0, 9.04, 7.07]), ("oct", [8.75, 8, 9 + 1 / 3, 7 + 7 / 12])],
)
def test_pitch_comes_in_each_unit(unit, expected):
    assert [row[3] for row in notes(job(SCALE, linked(attribute("Onset Pitch", unit))))] == approx(expected, abs=1e-6)


def test_tuning_moves_the_pitch_and_not_the_key_number():
    sources = attribute("Onset Pitch"), attribute("Onset Pitch", "pch"), attribute("Key Number")
    xml = linked(*sources, settings="<tuningFrequency>415.3047</tuningFrequency>")
    assert notes(job(WHOLE, xml))[0][3:] == approx([415.3047, 8.08, 69], abs=1e-4)


def test_constants_and_attributes_fill_their_fields():
    music = part(note("A4", 4, "("), note("B4", 4, ")"), note("C5", 4, ">"), note("D5", 4))
    sources = constant(-2.5), *map(attribute, ("Voice", "Pan", "Slurred", "Accent"))
    rows = notes(job(music, linked(*sources, midi="<pan>-45</pan>")))
    assert [row[3:7] for row in rows] == [[-2.5, 7, 0.25, slurred] for slurred in (0, 1, 0, 0)]
    assert [row[7] > 0 for row in rows] == [False, False, True, False]


@pytest.mark.parametrize("degrees, place", [(-90, 0), (90, 1), (135, 0.75), (-180, 0.5)])
def test_a_pan_behind_the_listener_is_mirrored_to_the_front(degrees, place):
    assert notes(job(WHOLE, linked(attribute("Pan"), midi=f"<pan>{degrees}</pan>")))[0][3] == place


def test_fields_that_are_not_declared_are_zero():
    assert notes(job(WHOLE, solo(declared(["Frequency"], first=7)), plain=True)) == [[1, 0, 4, 0, 0, 0, 440]]


def two_links(timing):
    orchestra = declared(["Frequency"]) + declared(["Amplitude"], id=2, name="Burst")
    return solo(orchestra, link(to=1, id=2) + link(to=2, id=1, timing=timing))


def test_links_give_their_statements_in_order():
    assert [row[:2] for row in notes(job(SCALE, two_links("")))] == [[to, at] for at in range(4) for to in (2, 1)]


def test_a_burst_comes_before_its_tone_but_not_before_the_piece():
    rows = notes(job(SCALE, two_links("<delay>-0.03</delay><duration>0.05</duration>"), plain=True))
    assert [row[:3] for row in rows[:4]] == [[2, 0, 0.05], [1, 0, 1], [2, 0.97, 0.05], [1, 1, 1]]


def test_a_delayed_statement_ends_with_its_note():
    rows = notes(job(WHOLE, two_links("<delay>1.5</delay>"), plain=True))
    assert [row[:3] for row in rows] == [[1, 0, 4], [2, 1.5, 2.5]]


def test_a_delay_longer_than_the_note_warns_and_never_holds_a_note_for_ever():
    compiled = job(WHOLE, two_links("<delay>5</delay>"))
    assert all(row[2] > 0 for row in notes(compiled))
    assert "outlasts a note in bar 1" in messages(compiled.report)[0]


def test_an_instrument_without_links_has_no_statements():
    compiled = job(SCALE, solo(links=""))
    assert notes(compiled) == []
    assert "no link: Violin" in texts(compiled)[".sco"]
    assert "the note list is empty" in messages(compiled.report)[0]


def test_a_value_that_cannot_be_written_is_an_error():
    wild = f'{LOUDNESS}<contour id="2" index="2" name="PitchBend">{segment(0, 4, 90000)}</contour>'
    with pytest.raises(EnsembleError, match="parameter 6 of instrument 'Violin' gets a value too large"):
        notes(job(WHOLE, solo(contours=wild)))


def test_the_score_has_a_legend_aligned_columns_and_each_bar_as_played():
    music = part(note("C2", 16, "p"), "|", note("C7", 1, "ff"), note("C5", 15), "mheavy2         :|")
    lines = texts(job(music, solo()))[".sco"].splitlines()
    assert [line for line in lines if line.startswith("; bar")] == ["; bar 1", "; bar 2"] * 2
    for field, name in enumerate(USUAL, 4):
        assert any(re.match(rf";\s+p{field}\s+{name}", line) for line in lines)
    assert len({tuple(word.end() for word in re.finditer(r"\S+", line)) for line in lines if line[0] == "i"}) == 1
    assert lines[-1] == "e"


def test_the_quartet_has_a_statement_for_each_of_its_notes():
    parts = support.corpus("beethoven-op18n1-parts")
    assert len(notes(job(parts, support.SAMPLES / "quartet.xml", plain=True, repeats=False))) == 4566


def midi_notes(compiled):
    """The key, start and end of each note."""
    time, sounding, found = 0.0, {}, []
    for message in mido.MidiFile(file=io.BytesIO(render(compiled, "midi")[".mid"])):
        time += message.time
        if message.type == "note_on" and message.velocity:
            sounding.setdefault((message.channel, message.note), []).append(time)
        elif message.type in ("note_on", "note_off"):
            found.append((message.note, sounding[message.channel, message.note].pop(0), time))
    return found


def assert_same(found, expected, overlaps=True):
    """The same keys, starts and ends. Without `overlaps`, a note that overlaps another of its key may end elsewhere."""
    ours, theirs = (np.array(sorted(rows)) for rows in (found, expected))
    assert ours[:, 0].tolist() == theirs[:, 0].tolist()
    assert np.abs(ours[:, 1] - theirs[:, 1]).max() < 0.002
    # With a day between keys all notes lie on one line. Unisons leave open which end goes with which start.
    starts, ends, others = (rows[:, 0] * 86400 + rows[:, at] for rows, at in ((ours, 1), (ours, 2), (theirs, 2)))
    clear = np.maximum.accumulate(ends)[:-1] < starts[1:] + 1e-5
    compared = overlaps | (np.append(True, clear) & np.append(clear, True))
    assert np.abs(np.sort(ends) - np.sort(others))[compared].max() < 0.002


@pytest.mark.parametrize("name", support.spread(45))
def test_csound_musicv_and_midi_agree_on_every_note(name):
    compiled = job(support.corpus(name))
    frequency = {
        one.id: next(field.id for field in one.parameters if "Frequency" in field.name)
        for one in compiled.ensemble.note_list.instruments
    }
    keys = [(cents(row[frequency[row[0]] - 1], 0) / 100, row[1], row[1] + row[2]) for row in notes(compiled)]
    assert max(abs(key - round(key)) for key, _, _ in keys) < 0.001
    listed = [(round(key), start, end) for key, start, end in keys]
    # A MIDI channel has only one of each key, so it cannot end two notes on it apart.
    assert_same(listed, midi_notes(compiled), overlaps=False)
    deck = decks.check(texts(compiled, "musicv")[".m5"])
    cut = [
        (key, max(start, low), min(end, high))
        for key, start, end in listed
        for low, high in pairwise([0, *deck.ends])
        if start < high - 1e-4 and end > low + 1e-4
    ]
    assert_same([(round(cents(one.hertz, 0) / 100), one.start, one.end) for one in deck.notes], cut)


def test_a_contour_that_one_of_an_instruments_voices_lacks_gives_that_voice_its_default():
    cutoff = f'<contour name="Cutoff"><default>500</default>{segment(0, 4, 800)}</contour>'
    xml = support.ensemble_xml(
        f"<noteList>{declared(['Cutoff'])}</noteList>"
        f'<choir><voice name="A"/>{cutoff}</choir><choir><voice name="B"/></choir>'
        '<instrument name="Both"><noteList><noteListInstrument>1</noteListInstrument></noteList></instrument>'
    )
    compiled = job(support.movement(part(note("C4", 16)), part(note("C3", 16))), xml)
    assert [fields[3] for fields in notes(compiled)] == [800, 500]
    assert messages(compiled.report) == []
