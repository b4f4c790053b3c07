"""Voices, their instruments, and the instruments' note-list links."""

import pytest

from tests.config.loading import clean, refused, small, warned
from tests.support import ensemble_xml

VOICES = '<choir><voice name="A"/><voice name="B"/></choir>'


def cast(xml):
    ensemble = clean(ensemble_xml(xml))
    return [[ensemble.instruments[at].name for at in voice.instruments] for voice in ensemble.voices]


def test_named_voices_and_one_instrument_are_a_complete_file():
    ensemble = clean(ensemble_xml(f"{VOICES}<instrument/>"))
    assert [(voice.id, voice.instruments) for voice in ensemble.voices] == [(1, (0,)), (2, (0,))]
    assert ensemble.formats == ("midi", "musicxml", "csound")
    assert ensemble.tempo.default == 1


def test_voices_keep_the_files_order_across_nested_choirs():
    xml = '<choir><voice name="A"/><choir><voice name="B"/></choir><voice name="C" id="2"/></choir><instrument/>'
    ensemble = clean(ensemble_xml(xml))
    assert [(voice.name, voice.id) for voice in ensemble.voices] == [("A", 1), ("B", 3), ("C", 2)]
    assert (ensemble.choirs[0].voices, ensemble.choirs[0].choirs[0].voices) == ((1, 2), (3,))


def test_a_voice_starts_on_its_first_ordinary_instrument():
    names = [("Pizz", ""), ("Muted", "<word>con sord.</word>"), ("Arco", "")]
    xml = "".join(
        f'<instrument name="{name}"><voice>A</voice><voice>2</voice>{more}</instrument>' for name, more in names
    )
    assert cast(VOICES + xml) == [["Arco", "Pizz", "Muted"]] * 2


@pytest.mark.parametrize(
    "voice",
    ['<voice name="A" defaultInstrument="Oboe"/>', '<voice name="A"><defaultInstrument>2</defaultInstrument></voice>'],
)
def test_the_default_instrument_is_an_attribute_or_an_element(voice):
    instruments = "".join(f'<instrument name="{name}"><voice>A</voice></instrument>' for name in ("Flute", "Oboe"))
    assert cast(f"<choir>{voice}</choir>{instruments}") == [["Oboe", "Flute"]]


def test_an_instrument_that_lists_no_voices_serves_those_that_none_lists():
    assert cast(f'{VOICES}<instrument name="X"><voice>A</voice></instrument><instrument name="Y"/>') == [["X"], ["Y"]]
    assert cast(f'{VOICES}<instrument name="Pizz"/><instrument name="Arco"/>') == [["Arco", "Pizz"]] * 2
    assert cast(f'{VOICES}<instrument name="b"/><instrument name="a"/>') == [["a"], ["b"]]


def test_a_guess_between_instruments_is_warned_of():
    _, warnings = warned(ensemble_xml(f'{VOICES}<instrument name="X"/><instrument name="Y"/>'))
    assert ['so it plays "X"' in warning.message for warning in warnings] == [True, True]


def test_a_source_keeps_its_span_transposition_and_instrument():
    source = (
        '<source part="2" staff="1" track="3" startTime="m17" transpose="-12" soundingOctave="1" instrument="Piccolo"/>'
    )
    ensemble = clean(small(top='<instrument name="Piccolo"/>', voice=source))
    (found,) = ensemble.voices[0].sources
    assert (found.part, found.staff, found.track, found.transpose, found.octave) == ("2", 1, 3, -12, 1)
    assert (found.start.bar, found.end.text, found.instrument) == (17, "end", 0)
    assert ensemble.voices[0].instruments == (1,)


@pytest.mark.parametrize(
    ("element", "technique"),
    [
        ('<instrument name="Bass pizz."/>', "pizzicato"),
        ("<instrument><midi><program>46</program></midi></instrument>", "pizzicato"),
        ('<instrument technique="Pizzicato"/>', "pizzicato"), ('<instrument name="Pizz" technique="normal"/>', ""),
    ],
)  # fmt: skip
def test_pizzicato_is_stated_or_assumed(element, technique):
    assert clean(ensemble_xml(VOICES + element)).instruments[0].technique == technique


@pytest.mark.parametrize(
    ("low", "high", "keys"),
    [("G3", "E7", (55, 100)), ("Bb1", "f#4", (34, 66)), ("C-1", "bb4", (0, 70)), ("21", "B♭3", (21, 58))],
)
def test_a_range_is_in_pitches_or_keys(low, high, keys):
    assert clean(small(instrument=f'<range low="{low}" high="{high}"/>')).instruments[0].compass == keys


def declared(*names):
    parameters = "".join(f'<parameter name="{name}"/>' for name in names)
    return f'<noteList><noteListInstrument name="Tone">{parameters}</noteListInstrument></noteList>'


def linked(body):
    return f"<noteList><instrumentLink>{body}</instrumentLink></noteList>"


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("Amplitude", ("contour", "Velocity", "onset", "hertz")), ("iamp", ("contour", "Velocity", "onset", "hertz")),
        ("Release Amplitude", ("contour", "Velocity", "release", "hertz")),
        ("Frequency (Hz)", ("attribute", "Onset Pitch", "onset", "hertz")),
        ("freq_end", ("attribute", "Release Pitch", "release", "hertz")),
        ("pch", ("attribute", "Onset Pitch", "onset", "pch")),
        ("Pitch Bend", ("contour", "Bend", "onset", "hertz")), ("Waveform", ("attribute", "Accent", "onset", "hertz")),
        ("Key Number", ("attribute", "Key Number", "onset", "hertz")), ("Pan", ("attribute", "Pan", "onset", "hertz")),
        ("Release Vibrato Rate", ("contour", "VibratoRate", "release", "hertz")),
    ],
)  # fmt: skip
def test_a_parameter_without_a_link_is_filled_by_its_name(name, expected):
    contours = '<contour name="Bend"/><contour name="VibratoRate"/>'
    (link,) = clean(small(declared(name), contours, instrument=linked(""))).instruments[0].links[0].parameters
    assert (link.id, link.kind, link.reference, link.moment, link.unit) == (4, *expected)


def test_a_parameter_of_unknown_name_is_zero_with_a_warning():
    ensemble, (warning,) = warned(small(declared("Cutoff Frequency"), instrument=linked("")))
    (link,) = ensemble.instruments[0].links[0].parameters
    assert (link.kind, link.value, warning.line) == ("constant", 0, 7)


def test_written_links_go_by_id_or_name_and_the_rest_by_their_own_names():
    body = (
        '<parameterLink id="Depth"><value>0.5</value></parameterLink><delay>-0.02</delay><duration>0.1</duration>'
        '<parameterLink id="4"><reference>onset pitch</reference><unit>OCT</unit></parameterLink>'
    )
    (link,) = clean(small(declared("Note", "Amplitude", "Depth"), instrument=linked(body))).instruments[0].links
    assert [(one.reference, one.unit, one.value) for one in link.parameters] == [
        ("Onset Pitch", "oct", 0), ("Velocity", "hertz", 0), ("", "hertz", 0.5),
    ]  # fmt: skip
    assert (link.delay, link.duration) == (-0.02, 0.1)


def test_links_sound_in_the_order_of_their_ids():
    links = "".join(f'<instrumentLink id="{n}"><delay>{n}</delay></instrumentLink>' for n in (2, 1))
    ensemble = clean(small(declared(), instrument=f"<noteList>{links}</noteList>"))
    assert [link.delay for link in ensemble.instruments[0].links] == [1, 2]


def test_a_linked_contour_must_be_in_scope_for_every_voice_of_the_instrument():
    link = linked("<parameterLink><reference>Tone</reference></parameterLink>")
    xml = small(declared("Tone") + '<choir><voice name="Oboe"/></choir>', '<contour name="Tone"/>', instrument=link)
    (found,) = refused(xml)
    assert 'no contour "Tone" in scope for voice "Oboe"' in found.message


def test_amplitude_follows_each_voices_velocity_contour_whatever_its_name():
    ensemble = clean(small('<choir><voice name="Oboe"/></choir>', '<contour name="Dynamics"/>'))
    reference = ensemble.instruments[0].links[0].parameters[0].reference
    assert [voice.contour(reference).name for voice in ensemble.voices] == ["Velocity", "Dynamics"]


def test_without_note_list_instruments_each_instrument_gets_its_own_and_velocity_an_amplitude_range():
    ensemble = clean(small('<instrument name="Spare"/>', '<contour name="Velocity"/>'))
    assert [one.links[0].instrument for one in ensemble.instruments] == list(ensemble.note_list.instruments)
    assert [(one.id, one.timbre) for one in ensemble.note_list.instruments] == [(1, None), (2, None)]
    assert ensemble.voices[0].velocity.max_export == 10000


def test_with_note_list_instruments_nothing_is_supplied():
    ensemble = clean(small(declared("Amplitude"), '<contour name="Velocity"/>'))
    assert ensemble.instruments[0].links == ()
    assert ensemble.voices[0].velocity.max_export is None
