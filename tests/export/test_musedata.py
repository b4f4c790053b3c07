import subprocess
import sys
from dataclasses import fields, replace
from fractions import Fraction

import pytest
from lxml import etree

from ensemble.diagnostics import EnsembleError, Report
from ensemble.export import render
from ensemble.export.musedata.file import write_text
from ensemble.readers.musedata.native import Membership
from ensemble.score import Comment, Direction, Mark, Note, Pitch, Slur, Syllable, Tie
from tests.support import (
    corpus,
    direction,
    ensemble_xml,
    job,
    messages,
    module,
    movement,
    movements,
    note,
    part,
    read,
    spread,
)


def written(compiled):
    return render(compiled, "musedata")[".msd"].decode()


def model(score):
    """All of a score but where it came from: its files, and its line numbers and the ids that follow from them.

    Groups are tested apart.
    """
    order = {one.id: index for index, one in enumerate(one for own in score.parts for one in own.notes)}

    def unplaced(value):
        if not isinstance(value, tuple):
            return value
        named = dict(zip(getattr(value, "_fields", range(len(value))), value, strict=True))
        ids = ("id", "first", "last") if isinstance(value, Note | Slur | Tie) else ()
        return [
            order.get(one) if name in ids else unplaced(one)
            for name, one in named.items()
            if name not in ("file", "line")
        ]

    found = {
        field.name: getattr(score, field.name)
        for field in fields(score)
        if field.name not in ("name", "parts", "files", "keyboard")
    }
    found["arpeggios"] = {order[one]: entry for one, entry in score.arpeggios.items()}
    for position, own in enumerate(score.parts):
        own = replace(own, file="", line=0, native=own.native._replace(groups=()))
        found |= {(position, field.name): getattr(own, field.name) for field in fields(own)}
    return {key: unplaced(value) for key, value in found.items()}


def assert_reads_back(score):
    report = Report()
    again = read(write_text(score, report), report)
    ours, theirs = model(again), model(score)
    assert ours.keys() == theirs.keys()
    for key, value in theirs.items():
        assert ours[key] == value, key
    return again, messages(report)


@pytest.mark.parametrize("name", spread())
def test_reading_what_we_wrote_gives_the_same_model(name):
    report = Report()
    again, said = assert_reads_back(read(corpus(name), report))
    assert len(said) <= len(report.diagnostics)
    for position, own in enumerate(again.parts, 1):
        assert {Membership(group, position, len(again.parts)) for group in (again.group, "score")} <= set(
            own.native.groups
        )


@pytest.mark.parametrize(
    "name", [*movements(9), "beethoven-quartets/beethoven-op059n2-03.msd", "assorted/beethoven-sym5-4.md2"]
)
def test_what_the_engraver_adds_plays_the_same_and_is_added_once(name):
    compiled = job(corpus(name))
    again = job(written(compiled))
    columns = ["onset_seconds", "end_seconds", "key", "velocity"]
    assert again.performance.notes[columns].tolist() == compiled.performance.notes[columns].tolist()
    assert written(again) == written(compiled)


def test_editorial_marks_and_figures_without_a_level_read_back():
    marks = ["&p(", ".&)&1t", "& F.", "&Z", "& 3>"]
    assert_reads_back(read(part("f3              &6 & 5f &#", [note("C4", 2, codes) for codes in marks])))


def test_a_mark_that_the_page_adds_to_editorial_ones_is_not_editorial():
    score = read(part(note("C4", 16, "&1t")))
    (own,) = score.parts
    added = own.notes[0]._replace(marks=(*own.notes[0].marks, Mark("fermata")))
    again = read(write_text(replace(score, parts=(replace(own, notes=(added,)),)), Report()))
    assert {mark.kind: mark.level for mark in again.parts[0].notes[0].marks} == {"trill": "1", "fermata": ""}


def test_what_the_corpus_lacks_reads_back_too():
    records = [
        "@ a comment",
        "P C0:z1Vl._I  s120",
        "Pv4.03",
        direction("R", "A", above=True),
        direction("DH", "cresc. !1f", offset=1),
        "P C17:y-5 C18:x3 C25p:f0",
        "gD5    6        e     u",
        "S C1:mt2",
        note("C5", 4, "ts&1Zp p5:4", text="Gr\\3u\\2s-||&"),
        "S C2:A C32:mhfn6s20t80",
        "Ps C32:a C1:x5",
        "cE5    7        q     u",
        "cF5    7        q     u",
        "gC5    X        1   4",
        "f2     2    a1  (6\\) &2#_",
        "f1              b",
        "G4     4    bR2 Q n3:3u2",
        " E4    2-       7",
        "S C8:F4",
        "irest  8",
        "back   4",
        "$  C2:12 K:2(+1)",
        "rest   4        q      2",
        "gA4    0        e     u",
        "mdotted 2a  c1  * ~ & A F E disc-end1,2 start-end3 :||:",
        "P C1:]",
        "$1aT:3/0 X:977 I:2 D2:Pi\\8u mosso",
        "S C0:S4",
        "S C0:V80",
        note("rest", 24),
        "mheavy2",
        "S C0:d",
        "/FINE",
        "a: a footnote",
    ]
    report = Report()
    score = read(part(*records).replace("a footnote\nmheavy2", "a footnote"), report)
    assert (messages(report), score.parts[0].footnotes) == ([], ("a: a footnote",))
    assert assert_reads_back(score)[1] == []


def test_durations_that_outgrow_their_columns_get_other_divisions():
    fine = part(note("C4", 1, q=240), note("C4", 959, q=240), attributes="Q:240 T:4/4")
    score = read(movement(fine, part([note("C4", 4, q=7)] * 7, attributes="Q:7 T:4/4")))
    assert score.divisions == 1680
    assert_reads_back(score)


HOSTILE = ["/END", "/eof", "//", "&", "@ hidden", "$ Q:1", "END", "Group memberships: x", "WK#:9", "a\n/END\nC4     4"]


@pytest.mark.parametrize("text", HOSTILE)
def test_text_never_becomes_a_record(text):
    score = read(part(note("C4", 16)))
    (own,) = score.parts
    changed = replace(
        own,
        name=text,
        native=own.native._replace(rights=text, encoding=text, source=text, work_title=text, designation=text),
        notes=(own.notes[0]._replace(lyrics=(Syllable(1, f"{text}|!1"),)),),
        directions=(Direction(0, 0, "heading", text), Direction(0, 1, "words", f"{text}!1")),
        comments=(Comment(0, 0, text), Comment(16, 0, text)),
        footnotes=(text,),
    )
    report = Report()
    (again,) = read(write_text(replace(score, parts=(changed,)), report), report).parts
    assert messages(report) == []
    assert [(one.pitch, one.duration, len(one.lyrics)) for one in again.notes] == [(Pitch(0, 0, 4), 16, 1)]
    assert again.native.work_title == text.replace("\n", " ")
    assert [(found.kind, found.look.native) for found in again.directions] == [("heading", None), ("words", None)]
    assert (len(again.comments), len(again.footnotes)) == (2, 1)


def with_note(**changes):
    score = read(part(note("C4", 16)))
    return replace(score, parts=(replace(score.parts[0], notes=(score.parts[0].notes[0]._replace(**changes),)),))


def test_marks_that_do_not_fit_their_columns_are_reported():
    report = Report()
    text = write_text(with_note(marks=(Mark("staccato"),) * 13), report)
    assert len(read(text).parts[0].notes[0].marks) == 12
    assert "test.msd:14: warning: this note has more marks" in messages(report)[0]


def test_a_pitch_that_musedata_lacks_is_an_error():
    report = Report()
    write_text(with_note(pitch=Pitch(0, 0, -1)), report)
    with pytest.raises(EnsembleError, match="no way to write C-1"):
        report.stop_on_error()


DUO = movement(
    part(note("C5", 16), "|", note("D5", 8), note("E5", 8), name="Violino"),
    part(note("C3", 16), "|", note("G2", 16), name="Basso", attributes="K:0 Q:4 T:4/4 C:22"),
)
ARRANGED = ensemble_xml("""
<choir name="Winds">
  <voice id="1" name="Oboe"><source part="Violino" transpose="2" startTime="m2"/></voice>
  <voice id="2" name="Flute"><source part="Violino"/></voice>
  <voice id="3" name="Bassoon"><source part="Basso"/></voice>
</choir>
<instrument name="Reed"><midi><program>69</program></midi></instrument>""")


def test_the_parts_are_the_ensembles_voices():
    report = Report()
    score = read(written(job(DUO, ARRANGED)), report)
    assert [(own.name, [str(one.pitch or "rest") for one in own.notes]) for own in score.parts] == [
        ("Oboe", ["rest", "E5", "F#5"]),
        ("Flute", ["C5", "D5", "E5"]),
        ("Bassoon", ["C3", "G2"]),
    ]
    assert (score.native.midi.programs, messages(report)) == (((1, 69), (2, 69), (3, 69)), [])


def test_an_excerpt_keeps_its_bar_numbers_and_its_tempo():
    midi = part(name="Midi", group="midi").partition("$")[0]
    midi += "50 quarter notes per minute\n90 quarter notes per minute at measure 2\n/END\n/eof\n"
    music = part(note("C5", 16), "|", "S C0:W0", note("D5", 16), "|", note("E5", 16), group="sound")
    score = read(written(job(f"{music}/eof\n{midi}", bars=(3, 3))))
    assert ([bar.number for bar in score.bars], job(score).page.tempos) == ([3], ((0, 90),))


def keys(score):
    return [
        sorted((Fraction(one.onset, score.divisions), one.pitch.key) for one in own.notes if one.kind == "note")
        for own in score.parts
    ]


# music21 takes a `midi` group for stage 1 and gives up, also in published files, so it gets movements without one.
@pytest.mark.parametrize("name", ["assorted/bach-bwv277.md2", "beethoven-quartets/beethoven-op018n1-03.msd"])
def test_music21_reads_the_same_notes(name):
    converter = module("music21.converter")
    compiled = job(corpus(name))
    theirs = converter.parse(written(compiled), format="musedata")
    found = [
        sorted((Fraction(one.offset), pitch.midi) for one in own.flatten().notes for pitch in one.pitches)
        for own in theirs.parts
    ]
    assert found == keys(compiled.score)


# Verovio writes its thoughts to the terminal and can crash, so it runs apart.
VEROVIO = """
import sys, verovio
toolkit = verovio.toolkit()
toolkit.setOptions({"inputFrom": "musedata", "breaks": "none"})
toolkit.loadData(sys.stdin.read())
open(sys.argv[1], "w", encoding="utf-8").write(toolkit.getMEI())
"""


@pytest.mark.parametrize("name", [name for name in movements(30) if "corelli" in name] or movements()[:1])
def test_verovio_reads_the_same_notes(name, tmp_path):
    module("verovio")
    compiled = job(corpus(name))
    subprocess.run(
        [sys.executable, "-c", VEROVIO, tmp_path / "out.mei"],
        input=written(compiled).encode(),
        capture_output=True,
        check=True,
    )
    tree = etree.parse(tmp_path / "out.mei")
    for number, own in enumerate(compiled.score.parts, 1):
        theirs = tree.iterfind(f".//{{*}}staff[@n='{number}']//{{*}}note")
        ours = [("cdefgab"[one.pitch.step], str(one.pitch.octave)) for one in own.notes if one.kind == "note"]
        assert sorted((one.get("pname"), one.get("oct")) for one in theirs) == sorted(ours)
