"""Every published movement: a player who reads our page plays what we play."""

from copy import deepcopy
from pathlib import Path

import mido
import pytest
from lxml import etree

from ensemble.export import render
from tests import support
from tests.agreement import player
from tests.export.musicxml.reading import STEPS, key, written
from tests.export.musicxml.test_programs import convert
from tests.support import FULL, direction, note, part

QUARTETS = [name for name in support.movements() if name.startswith("beethoven-quartets/")]
#: These have repeats that the source leaves open, a return with a coda, and two returns.
HARD = [
    f"beethoven-quartets/beethoven-op{name}.msd" for name in ("018n1-03", "018n4-03", "059n2-03", "059n3-03", "074-01")
]
#: The white keys that count the bars, round and round.
KEYS = 47
#: MuseScore follows only the first jump in a bar, so it stops where the second return would begin.
TWO_RETURNS = "beethoven-op059n2-03"


@pytest.mark.parametrize("name", support.spread())
def test_the_page_reads_as_the_performances_pitches_and_order_of_bars(name):
    job = support.job(support.corpus(name), plain=True)
    root = written(job)
    assert player.disagreements(root, job) == []
    for own in root.iter("part"):
        if own.find(".//transpose") is None:
            # Plain playing has no grace or cue notes, so these are held to the pitch that the file states.
            assert [one.element.sourceline for one in player.notes(own) if one.key != key(one.element)] == []


@pytest.mark.parametrize(
    "sign", [b"<accidental>sharp</accidental>", b'<repeat direction="forward"/>', b"<octave-change>1</octave-change>"]
)
def test_the_player_notices_a_missing_sign(sign):
    music = part(note("C5", 16), "mheavy2 2", note("F#5", 16), "mheavy2         :|", attributes="K:0 Q:4 T:4/4 X:40")
    job = support.job(music)
    data = render(job, "musicxml")[".musicxml"]
    assert player.disagreements(etree.fromstring(data), job) == []
    assert player.disagreements(etree.fromstring(data.replace(sign, b"")), job)


def with_counter(root):
    """The score with one more part, which opens each bar with a short note whose key counts the bars."""
    root.find("part-list").append(etree.fromstring('<score-part id="Count"><part-name>Count</part-name></score-part>'))
    counter = etree.SubElement(root, "part", id="Count")
    for index, measure in enumerate(root.find("part")):
        octave, step = divmod(index % KEYS, 7)
        pitch = f"<pitch><step>{'CDEFGAB'[step]}</step><octave>{octave + 1}</octave></pitch>"
        opening = "" if index else "<attributes><divisions>8</divisions></attributes>"
        bar = f"<measure>{opening}<note>{pitch}<duration>1</duration><type>32nd</type></note></measure>"
        counter.append(etree.fromstring(bar))
        counter[-1].attrib.update(measure.attrib)
        counter[-1].extend(map(deepcopy, measure.iter("barline")))
    return etree.ElementTree(root)


def counted(path):
    notes = (
        message.note for message in mido.MidiFile(path).tracks[-1] if message.type == "note_on" and message.velocity
    )
    return [7 * (key // 12 - 2) + list(STEPS.values()).index(key % 12) for key in notes]


def test_musescore_plays_the_quartets_in_our_order_of_bars(tmp_path):
    names = QUARTETS if FULL else HARD
    jobs = {Path(name).stem: support.job(support.corpus(name)) for name in names}
    for name, job in jobs.items():
        with_counter(written(job)).write(tmp_path / f"{name}.musicxml")
    convert(tmp_path, list(jobs), "mid")
    for name, job in jobs.items():
        ours = [job.score.bar_index(played.bar.start) for played in job.performance.bars]
        if name == TWO_RETURNS:
            ours = ours[: max(at for at, index in enumerate(ours) if not index)]
        assert counted(tmp_path / f"{name}.mid") == [index % KEYS for index in ours], name


@pytest.mark.parametrize("sign", ["Fine", "segno"])
def test_musescore_follows_a_jump_from_or_to_the_inside_of_a_bar(sign, tmp_path):
    inside = direction("B", "Fine") if sign == "Fine" else direction("A")
    back = direction("B", "D.C. al Fine" if sign == "Fine" else "Dal segno")
    tune = part(note("C5", 16), "|", note("D5", 12), inside, note("E5", 4), "|", note("F5", 16), back)
    job = support.job(support.movement(tune, part(note("C4", 16), "|", note("rest", 16), "|", note("F4", 16))))
    (tmp_path / "jump.musicxml").write_bytes(render(job, "musicxml")[".musicxml"])
    convert(tmp_path, ["jump"], "mid")
    track = mido.MidiFile(tmp_path / "jump.mid").tracks[-2]
    heard = [message.note for message in track if message.type == "note_on" and message.velocity]
    notes = job.performance.notes
    assert heard == notes["key"][notes["voice"] == 0].tolist()
    assert heard == [72, 74, 76, 77, *([72, 74] if sign == "Fine" else [76, 77])]
