"""Instruments that a source states, and changes between them."""

import pytest

from ensemble.config.casting import cast, unstated_octaves
from ensemble.export import render
from ensemble.export.summary import review
from tests import support
from tests.support import ensemble_xml
from tests.written import KIT, column, instrument, job, note, part, programs, read, text


def role(*music, **about):
    return cast(read(text(part(*music or [note("G4", 4)], **about))))[0]


@pytest.mark.parametrize(
    ("label", "stated", "kind", "program"),
    [
        ("Solo", ("Violin", 41), "Violin", 41),
        ("Flute", ("Violin", 41), "Violin", 41),
        ("Flute", ("", 41), "Violin", 41),
        ("Bass", ("", 53), "Bass", 53),
        ("Bass", ("", 44), "Double bass", 44),
        ("Flute", ("bass",), "Bass", 53),
        ("Bass clarinet", ("Clarinet", 72), "Bass clarinet", 72),
        ("Solo", ("Piano", 2), "Piano", 2),
        ("Solo", ("", None, "keyboard.harpsichord"), "Harpsichord", 7),
        ("Solo", ("", None, "wind.flutes.recorder.alto"), "Alto recorder", 75),
        ("Solo", ("Bass", 34, "pluck.bass"), "Bass guitar", 34),
        ("Singstimme", ("Voice", 69, "voice.vocals"), "Voice", 69),
        ("Oboe", ("Instrument 1",), "Oboe", 69),
    ],
)
def test_a_stated_instrument_beats_the_parts_name(label, stated, kind, program):
    found = role(name=label, instruments=[instrument("a", *stated)])
    assert (found.kind.name, found.kind.program, found.guessed) == (kind, program, "")


def test_a_singer_on_an_oboes_program_keeps_a_singers_range():
    sung = job(part(note("C3", 4), instruments=[instrument("a", "Voice", 69, "voice.vocals")]))
    review(sung)
    assert (programs(sung), support.messages(sung.report)) == ([69], [])


@pytest.mark.parametrize(
    ("name", "clef", "pitch", "octaves"),
    [("Double bass", "F4", "G2", 0), ("Tenor", "G2-1", "A4", 0), ("Guitar", "G2", "E5", 0), ("Tenor", "G2", "G5", -1)],
)
def test_a_stated_instrument_moves_by_an_octave_only_to_reach_its_notes(name, clef, pitch, octaves):
    assert unstated_octaves(role(note(pitch, 4), name=name, clef=clef, instruments=[instrument("a", name)])) == octaves


@pytest.mark.parametrize(("stated", "key"), [([instrument("a", "Horn", 61)], 67), ([], 62)])
def test_a_stated_horn_is_given_no_crook(stated, key):
    horn = part(note("G4", 4), name="Horn in G", instruments=stated)
    assert column(job(horn, part(note("D6", 4), name="Violin", fifths=1)), "key") == [key, 86]


DOUBLER = part(
    note("C5"),
    note("D5", on="picc"),
    note("E5", on="alto"),
    note("F5", on="fl"),
    instruments=[
        instrument("fl", "Flute", 74),
        instrument("picc", "Piccolo", 73),
        instrument("alto", "Alto Flute", 74),
    ],
)


def names(job):
    return [job.ensemble.instruments[index].name for index in column(job, "instrument")]


def test_each_note_is_on_the_instrument_that_it_states_and_reads_back_so():
    first = job(DOUBLER)
    again = support.job(read(render(first, "musicxml")[".musicxml"].decode()))
    assert names(first) == names(again) == ["Flute", "Piccolo", "Alto flute", "Flute"]


def own(*instruments):
    form = '<instrument name="{}"><voice>Solo</voice><midi><program>{}</program></midi></instrument>'
    listed = (form.format(*one) for one in instruments)
    return ensemble_xml(f'<choir name="All"><voice name="Solo"/></choir>{"".join(listed)}')


def test_an_instrument_that_the_voice_lacks_gives_way_to_its_usual_one():
    assert names(job(DOUBLER, xml=own(("Oboe", 69), ("Tuba", 59), ("Fife", 73)))) == ["Oboe", "Fife", "Oboe", "Oboe"]


def test_a_voice_need_not_play_the_parts_usual_instrument_even_if_it_has_it():
    assert names(job(DOUBLER, xml=own(("Oboe", 69), ("Flute", 74))))[::3] == ["Oboe", "Oboe"]


def test_our_own_pizzicato_reads_back_as_the_same_two_instruments():
    records = [support.direction("D", "pizz."), support.note("C5", 8), support.direction("D", "arco")]
    first = support.job(support.part(records, support.note("D5", 4), support.note("E5", 4), "S C2:a"))
    again = support.job(read(render(first, "musicxml")[".musicxml"].decode()))
    assert programs(again) == [46, 41, 46]
    assert [one.name for one in again.ensemble.instruments] == ["Violin", "Violin pizz."]


def test_a_kit_is_drafted_as_an_instrument_for_each_drum():
    assert {one.unpitched for one in job(KIT).ensemble.instruments} == {36, 38, 42}


def test_a_part_for_one_drum_can_be_given_to_another():
    snare = part(note("xC5", 4), instruments=[instrument("a", drum=38)])
    block = '<instrument name="Block"><midi><unpitched>76</unpitched></midi></instrument>'
    assert column(job(snare, xml=ensemble_xml(f'<choir name="All"><voice name="Solo"/></choir>{block}')), "key") == [76]
