"""What the model holds although MuseData cannot say it: each is arranged, printed and played."""

from dataclasses import replace

import pytest

from ensemble.diagnostics import Report
from ensemble.interpret import interpret
from ensemble.readers.musedata import read_text
from ensemble.score import ChordSymbol, Direction, Key, Mark, Pitch
from tests import support
from tests.agreement import player
from tests.export.musicxml.reading import faults, written
from tests.support import direction, ensemble_xml, note, part

UP_A_TONE = ensemble_xml(
    '<choir name="All"><voice name="A"><source part="1" transpose="2"/></voice></choir><instrument name="Flute"/>'
)
BARS = [note("C4", 16), "|", note("D4", 16), "|", note("E4", 16), "|", note("F4", 16)]


def changed(records, xml=None, *, movements=(0,), **changes):
    """The job and its MusicXML, after each of `changes` has been made to that field of the part."""
    score = read_text(part(records), "test.msd", Report())
    own = replace(
        score.parts[0], **{name: tuple(change(getattr(score.parts[0], name))) for name, change in changes.items()}
    )
    job = support.job(interpret(replace(score, parts=(own,), movements=movements)), xml)
    root = written(job)
    assert faults(root) == []
    return job, root


def keys(job):
    return job.performance.notes["key"].tolist()


def test_a_microtone_is_transposed_printed_and_tuned():
    job, root = changed(BARS[:1], UP_A_TONE, notes=lambda notes: [notes[0]._replace(pitch=Pitch(0, 0, 4, 50))])
    assert (root.findtext(".//step"), root.findtext(".//alter")) == ("D", "0.5")
    assert job.performance.notes["frequency"][0] == pytest.approx(440 * 2 ** (-6.5 / 12))


def test_an_unpitched_note_keeps_its_place_and_its_key():
    job, root = changed(BARS[:1], UP_A_TONE, notes=lambda notes: [notes[0]._replace(drum=38)])
    assert (root.findtext(".//unpitched/display-step"), keys(job)) == ("C", [38])


def test_a_chord_symbol_and_a_keys_mode_are_transposed():
    symbol = Direction(0, 1, "chord-symbol", chord=ChordSymbol(Pitch(2, 0, 4), "minor", Pitch(6, 0, 3)))
    _, root = changed(
        BARS[:1],
        UP_A_TONE,
        directions=lambda _: [symbol],
        attributes=lambda some: [some[0]._replace(key=Key(1, 0, "minor"))],
    )
    assert [each.text for each in root.xpath("//harmony//*[not(*)] | //key/*")] == [
        "3",
        "minor",
        "F",
        "1",
        "minor",
        "C",
        "1",
    ]


def test_a_glissando_has_two_ends_and_is_no_slur():
    ends = (Mark("glissando-start", "1"), Mark("glissando-stop", "1"))
    job, root = changed(
        BARS[:3], notes=lambda notes: [one._replace(marks=(end,)) for one, end in zip(notes, ends, strict=True)]
    )
    assert (root.xpath("//glissando/@type"), job.performance.notes["slurred"].any()) == (["start", "stop"], False)


def test_a_repeat_may_be_played_three_times():
    job, root = changed([BARS[0], "mheavy2         :|"], barlines=lambda lines: [lines[0]._replace(times=3)])
    assert (keys(job), player.disagreements(root, job)) == ([60] * 3, [])


def test_a_return_leaves_at_one_coda_sign_for_the_other():
    signs = [Direction(16, 1, "coda"), Direction(48, 1, "coda")]
    records = [*BARS[:3], direction("B", "D.C. al Coda"), *BARS[3:]]
    job, root = changed(records, directions=lambda some: [signs[0], *some, signs[1]])
    assert (keys(job), player.disagreements(root, job)) == ([60, 62, 60, 65], [])


def test_repeats_and_returns_keep_within_their_movement():
    assert keys(changed([*BARS, "mheavy2         :|"], movements=(0, 32))[0]) == [60, 62, 64, 65, 64, 65]
    assert keys(changed([*BARS, direction("B", "D.C.")], movements=(0, 32))[0]) == [60, 62, 64, 65, 64, 65]
