"""The MPE checker accepts the specification's own example, and notices each way of breaking it."""

import mido
import pytest

from tests.export.midi.receiver import BEND, receive

ZONE = "B0 65 00, B0 64 06, B0 06 0F"
#: Table 4: a quarter tone above middle C, on channel 3.
NOTE = "E2 2B 41, B2 4A 40, D2 00, 92 3C 38"
GOOD = f"{ZONE}, {NOTE}, D2 50, D2 00, 82 3C 40"


def file_of(*tracks):
    return mido.MidiFile(tracks=[[mido.Message.from_hex(one, time=1) for one in text.split(", ")] for text in tracks])


def test_the_example_is_faultless():
    (note,), faults = receive(file_of(GOOD))
    assert faults == []
    assert note.at(BEND, note.on) == pytest.approx(171 / 8192 * 4800)


@pytest.mark.parametrize(
    ("right", "wrong", "fault"),
    [
        (f"{ZONE}, ", "", "before the configuration"),
        (ZONE, ZONE.replace("B0", "B1"), "not that of a lower zone"),
        ("B0 06 0F", "B0 06 10", "not that of a lower zone"),
        ("D2 50", ZONE, "stops sounding notes"),
        (ZONE, f"{ZONE}, F0 7E 7F 09 01 F7", "General MIDI On"),
        ("D2 50", "90 40 40, 80 40 40", "on the manager channel"),
        ("D2 50", "92 40 40, 82 40 40", "another is unoccupied"),
        ("E2 2B 41, ", "", "no initial"),
        ("B2 4A 40, ", "", "no initial"),
        ("82 3C 40", "82 3C 40, 92 3C 38, 82 3C 40", "no initial"),
        ("D2 00, 92", "D2 20, 92", "not zero at a note-on"),
        ("D2 00, 82", "82", "not zero at a note-off"),
        (ZONE, f"{ZONE}, B2 65 00, B2 64 00, B2 06 02", "different bend ranges"),
        (ZONE, f"{ZONE}, B2 65 00, B2 64 00, B2 06 61", "whole semitones"),
        (ZONE, f"{ZONE}, B2 65 00, B2 64 00, B2 06 30, B2 26 32", "whole semitones"),
        ("D2 50", "A2 3C 50", "key pressure"),
        ("D2 50", "C2 28", "program or bank"),
        ("D2 50", "B2 00 01", "program or bank"),
        ("D2 50", "B2 40 7F", "of the whole zone"),
        ("D2 50", "E0 00 50", "contends"),
        (", 82 3C 40", "", "never ends"),
        ("82 3C 40", "83 3C 40", "has no note"),
    ],
)
def test_a_broken_file_is_noticed(right, wrong, fault):
    assert any(fault in found for found in receive(file_of(GOOD.replace(right, wrong, 1)))[1])


def test_two_zones_on_one_port_are_noticed():
    assert "2.2.1: two tracks play one zone" in receive(file_of(GOOD, ZONE))[1]
