"""Voices that take their instruments from the catalogue. Programs are those of the General MIDI table."""

import pytest

from ensemble.config import load_text
from ensemble.config.controls import swell_control
from ensemble.config.draft import default_ensemble
from ensemble.config.short_draft import short_draft
from ensemble.config.sounds import kind_played, with_sound
from ensemble.diagnostics import Report
from ensemble.instruments import KINDS
from ensemble.instruments.players import ENSEMBLES, players_in
from tests.cli.files import tune
from tests.config.loading import clean, refused, warned
from tests.support import ensemble_xml, movement, read, remarks

SHARED = "<source/>"
TONE = '<instrument id="1" name="Tone"><parameter name="Amplitude"/><parameter name="Frequency"/></instrument>'


def band(*names, choir="", more=""):
    voices = "".join(f'<voice name="{name}"/>' for name in names)
    return ensemble_xml(f"<choir>{choir}{voices}</choir>\n{more}")


def played(ensemble):
    return [[with_sound(ensemble.instruments[at]) for at in voice.instruments] for voice in ensemble.voices]


def usual(ensemble):
    return [some[0] for some in played(ensemble)]


def sounds(ensemble):
    return [(one.name, one.program) for one in usual(ensemble)]


def noted(xml, file="test.xml"):
    report = Report()
    ensemble = load_text(xml, str(file), report)
    assert not report.diagnostics
    return ensemble, remarks(report)


@pytest.mark.parametrize(
    ("name", "instrument", "program"),
    [
        ("Flute", "Flute", 74), ("Violin 2", "Violin", 41), ("Corno", "Horn", 61), ("Horn in F", "Horn in F", 61),
        ("Clarinet 2 in A", "Clarinet in A", 72), ("Corni in Es", "Horn in E flat", 61), ("Piano", "Piano", 1),
        ("Corno in B basso", "Horn in B flat basso", 61), ("Solo Violoncello", "Cello", 43), ("Tenor II", "Tenor", 53),
    ],
)  # fmt: skip
def test_a_voice_that_is_named_after_an_instrument_needs_none(name, instrument, program):
    assert sounds(clean(band(name))) == [(instrument, program)]


def test_a_drum_strikes_its_general_midi_key():
    assert usual(clean(band("Triangle")))[0].unpitched == 81


def test_a_bass_is_a_singer_among_singers_and_a_double_bass_among_strings():
    assert [sounds(clean(band(other, "Bass")))[1] for other in ("Tenor", "Viola")] == [
        ("Bass", 53),
        ("Double bass", 44),
    ]


@pytest.mark.parametrize("names", [("Flute", "Violin 1", "Violin 2"), ("Oboe", "Horn", *["Viola", "Cello"] * 8)])
def test_programs_seats_and_pizzicato_are_those_that_init_writes(names):
    def described(ensemble):
        return [
            [(one.program, one.pan, one.technique, one.links[0].instrument.timbre) for one in some]
            for some in played(ensemble)
        ]

    drafted = default_ensemble(read(movement(*(tune(name=name) for name in names))), Report())
    assert described(clean(band(*names))) == described(drafted)


def test_the_only_open_instrument_and_a_namesake_still_come_before_the_catalogue():
    assert sounds(clean(band("Flute", "Oboe", more='<instrument name="Organ"/>'))) == [("Organ", 20)] * 2
    own = '<instrument name="Violin"><midi><program>111</program></midi></instrument><instrument name="Organ"/>'
    ((only,),) = played(clean(band("Violin", more=own)))
    assert (only.program, only.pan) == (111, 0)


def test_the_catalogue_takes_the_place_of_a_guess_and_of_an_error():
    ensemble, notes = noted(band("Flute", more='<instrument name="X"/><instrument name="Y"/>'))
    assert (sounds(ensemble), len(notes)) == ([("Flute", 74)], 2)
    listing = '<instrument name="Organ"><voice>A</voice></instrument>'
    assert sounds(clean(band("A", "Flute", more=listing))) == [("Organ", 20), ("Flute", 74)]


def test_a_bass_beside_neither_singers_nor_strings_is_only_the_lowest_line():
    assert sounds(warned(band("Flute", "Bass"))[0]) == [("Flute", 74), ("Piano", 1)]


def test_a_piano_plays_only_the_voices_that_the_catalogue_does_not_know():
    ensemble, (warning,) = warned(band("Flute", "Obo", "Bass line"))
    assert sounds(ensemble) == [("Flute", 74), ("Piano", 1), ("Piano", 1)]
    assert 'a piano plays voice "Obo" and 1 more' in warning.message
    assert 'call the voice "Oboe"' in warning.message


def test_a_source_can_still_ask_for_the_piano_of_a_file_without_instruments():
    xml = ensemble_xml('<choir><voice name="Flute"><source part="1" instrument="Piano"/></voice></choir>')
    assert sounds(warned(xml)[0]) == [("Piano", 1)]


def test_a_namesake_changes_one_sharing_voice_and_leaves_it_its_seat():
    horn = '<instrument name="Horn"><range low="C3" high="C5"/></instrument>'
    ensemble, notes = noted(band("Flute", "Oboe", "Horn in D", choir=SHARED, more=horn))
    assert [(one.name, one.compass, one.pan) for one in usual(ensemble)] == [
        ("Flute", None, -30), ("Oboe", None, 0), ("Horn in D", (48, 72), 30),
    ]  # fmt: skip
    assert notes == []


def test_a_namesake_serves_numbered_voices_which_still_get_a_pizzicato():
    violin = '<instrument name="Violin"><midi><volume>60</volume><pan>-80</pan></midi></instrument>'
    *violins, viola = played(clean(band("Violin 1", "Violin II", "Viola", choir=SHARED, more=violin)))
    assert [[(one.program, one.volume, one.pan) for one in some] for some in violins] == [
        [(41, 60, -80), (46, 60, -80)]
    ] * 2
    assert viola[0].volume == 80


def test_a_pizzicato_can_have_a_namesake_too():
    pizzicato = '<instrument name="Cello pizz."><midi><program>33</program></midi></instrument>'
    (cello,) = played(clean(band("Cello", choir=SHARED, more=pizzicato)))
    assert [(one.program, one.technique) for one in cello] == [(43, ""), (33, "pizzicato")]


def test_an_open_instrument_that_no_sharing_voice_takes_is_pointed_out():
    ensemble, (note,) = noted(band("Horn", choir=SHARED, more='<instrument name="Hron"/>'))
    assert sounds(ensemble) == [("Horn", 61)]
    assert 'test.xml:3: note: no voice plays instrument "Hron"' in note


def test_sharing_voices_of_unknown_name_take_the_open_instrument():
    assert sounds(clean(band("High", "Low", choir=SHARED, more='<instrument name="Organ"/>'))) == [("Organ", 20)] * 2


def test_starters_come_after_the_declared_note_list_instruments():
    organ = '<instrument name="Organ"><voice>A</voice><noteList><instrumentLink/></noteList></instrument>'
    ensemble = clean(band("Flute", "A", "Oboe", "Harp", more=f"<noteList>{TONE}</noteList>{organ}"))
    targets = [one.links[0].instrument for one in usual(ensemble)]
    assert [(one.id, one.timbre) for one in targets] == [(2, "wind"), (1, None), (2, "wind"), (3, "plucked")]


def test_voices_with_amplitudes_on_different_scales_do_not_share_a_starter():
    other = f'<noteList>{TONE}</noteList><choir><contour name="Velocity"/><voice name="Oboe"/></choir>'
    assert [one.links[0].instrument.id for one in usual(clean(band("Flute", more=other)))] == [2, 3]


def test_an_orchestra_of_ones_own_plays_with_the_instruments_that_it_has(tmp_path):
    (tmp_path / "own.orc").write_text("")
    block = f'<noteList><orchestra>own.orc</orchestra>{TONE}<instrument id="7" name="Reed"/></noteList>'
    ensemble, notes = noted(band("Oboe", "Harp", more=block), tmp_path / "test.xml")
    assert [one.links[0].instrument.id for one in usual(ensemble)] == [7, 1]
    assert 'instr 1 of the orchestra plays "Harp"' in notes[1]


def test_the_instrument_of_a_choirs_source_is_checked_for_each_voice_that_shares_it():
    link = "<instrumentLink><parameterLink><reference>Colour</reference></parameterLink></instrumentLink>"
    xml = ensemble_xml(
        '<choir><source endTime="m5"/><source startTime="m5" instrument="Organ"/>'
        '<choir><contour name="Colour"/><voice name="Flute"/></choir><choir><voice name="Oboe"/></choir></choir>'
        f'<noteList>{TONE}</noteList><instrument name="Organ"><noteList>{link}</noteList></instrument>'
    )
    (found,) = refused(xml)
    assert 'no contour "Colour" in scope for voice "Oboe"' in found.message


def test_a_source_whose_inner_choirs_all_have_their_own_is_refused():
    (found,) = refused(ensemble_xml('<choir><source/><choir><source/><voice name="Flute"/></choir></choir>'))
    assert "sources of their own" in found.message


@pytest.mark.parametrize("text", [*ENSEMBLES, "piano"])
def test_the_file_for_a_named_ensemble_is_short_and_seats_its_players_from_left_to_right(text):
    xml = short_draft(text)
    ensemble, notes = noted(xml)
    assert xml.count("\n") <= 25
    assert ("<instrument" not in xml, notes) == (True, [])
    assert [[source.part for source in choir.sources] for choir in ensemble.choirs] == [[""]]
    pans = [one.pan for one in usual(ensemble)]
    assert (pans, sum(pans)) == (sorted(set(pans)), 0)


def test_the_file_gives_each_player_the_instrument_that_was_asked_for():
    vague = ("Bass", "Strings", "Chorus", "Continuo")
    names = [name for name, kind in KINDS.items() if kind.unpitched is None and name not in vague]
    for text in (", ".join(names[:40]), ", ".join(names[40:]), "violin, 2 bass voices, bass", "bass voice, cello"):
        assert [kind_played(one) for one in usual(clean(short_draft(text)))] == [one.kind for one in players_in(text)]


def test_held_notes_swell_for_the_bowed_blown_and_sung_alone():
    ensemble = clean(short_draft("soprano, harp, flute, cello, piano"))
    assert [bool(swell_control(voice)) for voice in ensemble.voices] == [True, False, True, True, False]


def test_the_override_in_the_comment_works_as_it_stands():
    xml = short_draft("wind quintet")
    example = xml[xml.index('<voice name="Flute">') : xml.index("</voice>") + len("</voice>")]
    (source,) = clean(xml.replace('<voice name="Flute"/>', example)).voices[0].sources
    assert (source.part, source.notes, source.fit) == ("Viola", 1, True)
