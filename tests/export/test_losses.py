"""What a format cannot hold earns one note for its kind, and no warning."""

from dataclasses import replace
from typing import get_args

import pytest

from ensemble.diagnostics import Report
from ensemble.export import render
from ensemble.interpret import interpret
from ensemble.readers.musedata import read_text
from ensemble.score import ChordSymbol, Direction, Mark, Pitch
from ensemble.score.notes import MarkKind
from tests import support
from tests.support import direction, ensemble_xml, note, part

FORMATS = ("guido", "musicxml", "musedata")
WHOLE, HALF = note("C5", 16), note("C5", 8)
DASHES = [direction("DH", "cresc."), HALF, direction("J")]


def signed(attributes):
    return part(WHOLE, attributes=f"Q:4 C:4 {attributes}")


def changed(music, **changes):
    score = read_text(music, "test.msd", Report())
    fields = {name: tuple(change(getattr(score.parts[0], name))) for name, change in changes.items()}
    return interpret(replace(score, parts=(replace(score.parts[0], **fields),)))


def with_first_note(**fields):
    return changed(part(HALF, HALF), notes=lambda notes: [notes[0]._replace(**fields), notes[1]])


def remarks(music, format, xml=None):
    job = support.job(music, xml)
    render(job, format)
    assert support.messages(job.report) == []
    return support.remarks(job.report)


def transposed(semitones):
    source = f'<source part="1" transpose="{semitones}"/>'
    return ensemble_xml(f'<choir name="A"><voice name="B">{source}</voice></choir><instrument name="Tuba"/>')


GUIDO, NOT_MUSEDATA, NOT_MUSICXML = ["guido"], ["guido", "musicxml"], ["guido", "musedata"]
SYMBOL = Direction(0, 14, "chord-symbol", chord=ChordSymbol(Pitch(0, 0, 4), "major"))
#: Words of the note, the music, and the formats that lose something.
LOSSES = [
    ("dashes", part(DASHES, HALF), GUIDO),
    ("slides", part(note("C5", 16, "j")), GUIDO),
    ("half ties", part(note("C5", 8, "J"), note("C5", 8, "K")), GUIDO),
    ("lead nowhere", part(note("C5", 16, tie=True)), GUIDO),
    ("slur into another", part(note("C5", 16, "(", track=1), "|", note("D5", 16, ")", track=2)), GUIDO),
    ("slash", part("gD5    0        e", WHOLE), GUIDO),
    ("never above", part(note("C#5", 16, "^", accidental="#")), GUIDO),
    ("two accidentals", part(note("C5", 16, "rbus")), GUIDO),
    ("extends a syllable", part(note("C5", 8, text="la_"), note("D5", 8, text="&")), GUIDO),
    ("mensural notes", part("C5    16        W"), GUIDO),
    ("dotted bar line", part(WHOLE, "mdotted", WHOLE), GUIDO),
    ("ends where it begins", part(HALF, direction("P"), direction("Q"), HALF), GUIDO),
    ("one number", part(note("C5", 12), attributes="Q:4 C:4 T:3/0"), GUIDO),
    ("octave below", signed("T:4/4 X:1000"), GUIDO),
    ("transposition changes", part(WHOLE, "|", "$  X:-6", WHOLE), GUIDO),
    ("editor's slurs", part(note("C5", 8, "&1("), note("C5", 8, "&1)")), GUIDO),
    ("editor's dynamics", part(note("C5", 16, "&1p")), NOT_MUSEDATA),
    ("key signature", signed("T:4/4 K:-1(-1)"), NOT_MUSEDATA),
    ("mensural sign", part(note("C5", 48), attributes="Q:4 C:4 T:11/0"), NOT_MUSEDATA),
    ("footnotes", part("C5    16    A   w").replace("/END", "/FINE\nA Smudged\n/END"), NOT_MUSEDATA),
    ("a microtone", with_first_note(pitch=Pitch(0, 0, 5, 50)), ["musedata"]),
    ("which drum", with_first_note(drum=38), NOT_MUSICXML),
    ("chord symbols", changed(part(WHOLE), directions=lambda _: [SYMBOL]), NOT_MUSICXML),
    (
        "more than twice",
        changed(part(WHOLE, "mheavy2         :|"), barlines=lambda lines: [lines[0]._replace(times=3)]),
        NOT_MUSICXML,
    ),
    ("coda signs", changed(part(WHOLE), directions=lambda _: [Direction(0, 14, "coda")]), ["musedata"]),
]


@pytest.mark.parametrize(("words", "music", "losing"), LOSSES, ids=[words for words, _, _ in LOSSES])
def test_a_loss_is_noted_once_by_the_formats_that_suffer_it(words, music, losing):
    counts = {format: sum(words in remark for remark in remarks(music, format)) for format in FORMATS}
    assert counts == {format: int(format in losing) for format in FORMATS}


def test_a_note_has_the_first_line_the_count_and_a_remedy():
    assert remarks(part(DASHES, DASHES), "guido") == [
        "test.msd:14: note: the GUIDO output leaves out the dashes after a word (2 places); write musicxml to keep this"
    ]


@pytest.mark.parametrize("format", FORMATS)
def test_music_that_a_format_holds_earns_no_note(format):
    wedge = [direction("E", value=0), note("C5", 8, "(p", tie=True), note("C5", 8, ")t~"), direction("F", value=15)]
    assert (
        remarks(
            part(direction("D", "dolce"), direction("G", "f"), direction("R", "A"), wedge, "| ~", note("C5", 16, "c")),
            format,
        )
        == []
    )


#: These show only with their other end, with a value, or on other notes than this test's.
NOT_ALONE = {"slur-start", "slur-stop", "tie", "tie-end", "tuplet-start", "tuplet-stop", "cautionary", "unknown"}


@pytest.mark.parametrize("format", FORMATS)
def test_every_kind_of_mark_is_either_written_or_noted(format):
    def output(kind):
        marks = [(Mark(kind, {"dynamic": "p", "fingering": "1"}.get(kind, "")),) if kind else (), ()]
        if kind.startswith("glissando"):
            marks = [(Mark("glissando-start"),), (Mark("glissando-stop"),)]
        if kind.startswith("tremolo-"):
            marks = [(Mark("tremolo-start"),), (Mark("tremolo-stop"),)]
        music = changed(
            part(HALF, HALF),
            notes=lambda notes: (one._replace(marks=its) for one, its in zip(notes, marks, strict=True)),
        )
        job = support.job(music)
        return render(job, format), bool(job.report.remarks)

    plain, _ = output("")
    results = {kind: output(kind) for kind in {*get_args(MarkKind), "new-to-the-model"} - NOT_ALONE}
    assert [kind for kind, (files, noted) in results.items() if (files == plain) != noted] == []


def test_a_note_below_musicxmls_lowest_octave_is_noted():
    music = part(note("C1", 8), note("B0", 8))
    (remark,) = remarks(music, "musicxml", transposed(-12))
    assert remark.startswith("test.msd:15: note: the MusicXML output moves a note below C0")


@pytest.mark.parametrize("format", FORMATS)
def test_an_accidental_that_contradicts_its_pitch_is_noted(format):
    music = part(note("F#4", 4), note("G4", 4, accidental="n"), note("Bf4", 8, accidental="#"))
    (remark,) = remarks(music, format)
    assert remark.startswith("test.msd:16: note: this accidental contradicts its note's pitch, so")


def test_an_accidental_that_a_transposition_changes_is_not_noted():
    assert remarks(part(note("F#4", 8, accidental="#"), note("F4", 8, accidental="n")), "musicxml", transposed(1)) == []
