"""The nine listings of "XML Framework for Ensemble Data", read where they are."""

import re
from functools import cache

import numpy as np
import pytest
from lxml import etree

from ensemble.config import schema_text
from tests.config.loading import clean, refused, warned
from tests.support import ensemble_xml, shared


@cache
def printed(number):
    text = shared("reference/ensemble-framework.txt").read_text("utf-8")
    before = re.split(r"^Listing \d:.*", text, flags=re.MULTILINE)[number - 1]
    return before[re.search("^<", before, re.MULTILINE).start() :]


def mended(number):
    return printed(number).replace("--/>", "-->").replace("t;/ensemble>", "</ensemble>")


def listing(number):
    """A whole file. The listings of choirs need the one of instruments, which needs choirs in turn."""
    if number in (3, 4, 5, 6):
        return ensemble_xml(mended(3 if number == 6 else number) + mended(6))
    return mended(number)


@pytest.mark.parametrize("number", range(1, 10))
def test_every_listing_is_valid_as_an_editor_sees_it_and_loads(number):
    etree.XMLSchema(etree.fromstring(schema_text().encode())).assertValid(etree.fromstring(listing(number).encode()))
    ensemble, _ = warned(listing(number))
    names = [] if number == 2 else ["Melody", "HarmonyTreble", "HarmonyBass", "Bass"]
    assert [voice.name for voice in ensemble.voices] == names


def test_the_comments_as_printed_are_named_as_the_mistake():
    found = [one for one in refused(printed(1)) if one.severity == "error"]
    assert found[0].line == 5
    assert all("--/>" in one.message for one in found)


def test_listing_2_gives_the_metre_the_key_and_the_formats():
    ensemble, _ = warned(listing(2))
    assert (ensemble.time_signature, ensemble.key_signature) == ((4, 4), (0, False))
    assert set(ensemble.formats) == {"native", "midi", "csound", "musicxml"}
    assert (ensemble.tempo.default, ensemble.tempo.minimum, ensemble.tempo.min_exclusive) == (1, 0, True)


def test_listing_4_places_the_voices_even_without_declared_parts():
    ensemble = clean(listing(4))
    places = [(voice.channel, voice.part, voice.staff, voice.staff_voice) for voice in ensemble.voices]
    assert places == [(1, 1, 1, 1), (2, 2, 1, 1), (3, 2, 2, 2), (4, 3, 1, 1)]
    assert [(part.name, len(part.staves)) for part in ensemble.notation.parts] == [
        ("Melody", 1), ("Harmony", 2), ("Bass", 1),
    ]  # fmt: skip


def test_listing_5_exports_amplitudes_and_frequency_ratios():
    melody, treble, bass, _ = warned(listing(5))[0].voices
    assert melody.velocity.exported(np.array([90.0])) == pytest.approx(4109, abs=0.5)
    assert melody.bend.exported(np.array([100.0])) == pytest.approx(2 ** (1 / 12))
    assert treble.velocity is bass.velocity is not melody.velocity
    assert treble.bend is None


@pytest.mark.parametrize(
    ("number", "offset", "factor", "remedy"), [(5, 8192, 81.92, "factor 40.96"), (8, 0, 1, "8192 and factor 40.96")]
)
def test_a_bend_slip_is_obeyed_and_warned_of(number, offset, factor, remedy):
    ensemble, warnings = warned(listing(number))
    (bend,) = [control for control in ensemble.voices[0].controls if control.kind == "bend"]
    assert (bend.offset, bend.factor) == (offset, factor)
    assert sum(remedy in warning.message for warning in warnings) == 1


def test_listing_6_gives_each_voice_its_instruments_default_first():
    ensemble = clean(listing(6))
    assert [voice.instruments for voice in ensemble.voices] == [(0, 1), (4,), (4,), (2, 3)]
    assert [one.technique for one in ensemble.instruments] == ["", "pizzicato", "", "pizzicato", ""]
    assert [one.links[0].instrument.id for one in ensemble.instruments] == [1, 2, 1, 2, 3]


def links(instrument):
    return [(one.id, one.reference, one.moment) for one in instrument.links[0].parameters]


def test_listing_7_pairs_its_links_in_order_and_warns():
    ensemble, warnings = warned(listing(7))
    assert links(ensemble.instruments[0])[:2] == [(4, "Velocity", "onset"), (5, "Velocity", "release")]
    assert links(ensemble.instruments[1]) == [
        (6, "Velocity", "onset"), (7, "Onset Pitch", "onset"), (8, "Accent", "onset"),
    ]  # fmt: skip
    assert sum("give the links the ids 6, 7, 8" in warning.message for warning in warnings) == 3
    assert "musicv" in ensemble.formats


def test_listing_6_filled_by_names_equals_listing_7_written_out():
    declarations = re.search("<noteList>.*?</noteList>", mended(7), re.DOTALL)[0]
    by_name = clean(ensemble_xml(declarations + mended(3) + mended(6)))
    assert list(map(links, by_name.instruments)) == list(map(links, warned(listing(7))[0].instruments))


def test_listing_8_sets_the_midi_file():
    midi = warned(listing(8))[0].midi
    assert (midi.mode, midi.file_type, midi.general, midi.bend_range, midi.ticks_per_quarter) == (
        "Static",
        1,
        True,
        2,
        60,
    )


def test_listing_9_lays_out_parts_and_staves():
    notation = warned(listing(9))[0].notation
    assert (notation.staff_distance, notation.shortest) == (60, "32nd")
    assert [staff.clef for staff in notation.parts[1].staves] == [("G", 2, 0), ("F", 4, 0)]
