"""Channels, ports and banks, which are to be those of the MIDI file, and the number of a part's voices."""

import random

import pytest

from tests.export.midi.support import ensemble, music, played, voice
from tests.export.musicxml.reading import faults, written
from tests.support import ensemble_xml, job, messages


def places(root):
    """The port from 0 and the channel from 1 of each part's first instrument."""
    found = []
    for part in root.iter("score-part"):
        device, channel = part.find("midi-device"), part.findtext("midi-instrument/midi-channel")
        found.append((0 if device is None else int(device.get("port")) - 1, channel and int(channel)))
    return found


def test_the_voices_past_the_first_port_name_theirs():
    root = written(job(music(*["C4:16"] * 17), ensemble(*(voice(f"V{n}", n + 1) for n in range(17)))))
    assert places(root) == [*((0, n) for n in range(1, 17) if n != 10), (1, 1), (1, 2)]
    assert faults(root) == []


@pytest.mark.parametrize("seed", range(12))
def test_each_part_has_the_port_and_channel_that_it_has_in_the_midi_file(seed):
    chance = random.Random(seed)

    def player(number):
        channel, drum = chance.choice([None] * 6 + [2, 10]), chance.choice([None] * 9 + [38])
        return voice(f"V{number}", chance.randrange(1, 25), channel=channel, unpitched=drum, pan=chance.choice([0, 30]))

    count = chance.randrange(2, 24)
    xml = ensemble(*map(player, range(count)))
    found = played(music(*["C4:16"] * count), xml, warns=None)
    assert places(written(found.job)) == [note.channel for note in sorted(found.notes, key=lambda note: note.track)]


def test_drums_have_channel_10_even_where_the_midi_file_is_not_general():
    xml = ensemble(voice("Flute", 74), voice("Snare", 1, unpitched=38), general="false")
    assert places(written(job(music("C5:16", "C4:16"), xml))) == [(0, 1), (0, 10)]


def test_a_silent_voice_that_gets_no_channel_does_not_claim_another_s():
    made = job(music("rest:16", *["C4:16"] * 15), ensemble(*(voice(f"V{n}", n + 1) for n in range(16))))
    assert places(written(made))[:2] == [(0, None), (0, 1)]


def test_the_channels_are_known_without_a_performance():
    made = job(music(*["C4:16"] * 17), ensemble(*(voice(f"V{n}") for n in range(17))))
    written(made)
    assert "performance" not in vars(made)


@pytest.mark.parametrize("bank", [0, 8, 127, 128, 121 * 128 + 2, 16383])
def test_the_bank_counts_the_two_controllers_of_the_midi_file_from_1(bank):
    found = played(music("C4:16"), ensemble(voice("A", bank=bank)))
    coarse, fine = found.notes[0].state["bank"]
    assert int(written(found.job).findtext(".//midi-bank")) == 128 * coarse + fine + 1


@pytest.mark.parametrize(
    ("lines", "stated", "fact"),
    [
        (["E5:16", "C5:8 D5:8"], 1, "has 2 voices by bar 1"),
        (["E5:16 | rest:16", "rest:16 | C5:16"], 1, "has 2 voices by bar 2"),
        (["E5:16 | E5:16 back:16 C5:8 D5:8"], 1, "has 2 voices by bar 2"),
        (["E5:16 back:16 C5:8 D5:8", "G4:16"], 2, "has 3 voices by bar 1"),
        (["E5:16", "C5:8 D5:8"], 2, None),
        (["E5:16 +C5:16"], 1, None),
    ],
)
def test_a_part_with_more_voices_than_it_states_is_a_warning_at_its_line(lines, stated, fact):
    players = "".join(f'<voice name="V{n}"><musicXml><staff part="1"/></musicXml></voice>' for n in range(len(lines)))
    made = job(
        music(*lines),
        ensemble_xml(
            f'<musicXml>\n<part id="1" name="Flutes"><voices>{stated}</voices></part></musicXml>\n'
            f'<choir name="Winds">{players}</choir><instrument name="Flute"/>'
        ),
    )
    before = len(messages(made.report))
    written(made)
    said = [message.split(", and")[0] for message in messages(made.report)[before:]]
    assert said == ([f'test.xml:3: warning: part "Flutes" {fact}'] if fact else [])
