import contextlib
import random

import pytest

from ensemble.diagnostics import EnsembleError, Report
from ensemble.export import render
from ensemble.score import Clef, Key, Metre
from ensemble.text import decode
from tests.support import job, messages, read

# The opening of Bach's C major fugue, BWV 846.
SOPRANO = "rest 32 | rest 20, G4 4, A4 4, B4 4 | C5 6, D5 1, C5 1, B4 4, E5 4, A4 4, D5 6, E5 2, D5 2, C5 2"
ALTO = """rest 4, C4 4, D4 4, E4 4, F4 6, G4 1, F4 1, E4 4, A4 4
    | D4 4, G4 6, A4 2, G4 2, F4 2, E4 2, F4 2, E4 2, D4 2, C4 2, D4 2, C4 2, B3 2
    | A3 4, F#4 4, G4 12, F#4 2, E4 2, F#4 4, D4 4"""


def track(music, *, sizes="0 32 8", signs="4 4 0 1 2", place="1 1", first=1):
    """A stage 1 file in its fixed columns. Bars are parted by | and records by commas."""
    bars = music.split("|")
    lines = []
    for number, bar in enumerate(bars, first):
        lines.append(f"measure {number}")
        for record in filter(str.strip, bar.split(",")):
            name, _, length = record.strip().partition(" ")
            tie = "-" * length.endswith("-")
            lines.append(
                (f" {name[1:]:6}{tie}" if name[0] == "+" else f"{name:4}{length.rstrip('-'):>3}{tie}").rstrip()
            )
    head = [str(len(lines) + 9), "846   2", "Bach Gesells", "chaft xiv", ".", place, f"{len(bars)} {sizes}", signs]
    return "\n".join([*head, *lines, "END", ""])


def stage2(text):
    """The notes as stage 2 writes them, with single blanks between the fields."""
    records = render(job(text), "musedata")[".msd"].decode().split("\n")
    start = next(index for index, record in enumerate(records) if record.startswith("$"))
    return [" ".join(record.split()) for record in records[start : records.index("/END")]]


def warnings(text):
    report = Report()
    score = read(text, report)
    return score, messages(report)


def test_the_fugue_converts_to_the_types_ties_and_beams_of_hewletts_slides():
    assert stage2(track(ALTO)) == [
        "$ K:0 Q:8 T:1/1 C:4",
        "rest 4 e", "C4 4 e u [", "D4 4 e u =", "E4 4 e u ]",
        "F4 6 e. u [", "G4 1 t u =[[", "F4 1 t u ]]]", "E4 4 e u [", "A4 4 e u ]",
        "measure 2",
        "D4 4 e u [", "G4 4- e u ] -", "G4 2 s u [[", "A4 2 s u ==", "G4 2 s u ==", "F4 2 s u ]]",
        "E4 2 s u [[", "F4 2 s u ==", "E4 2 s u ==", "D4 2 s u ]]",
        "C4 2 s u [[", "D4 2 s u ==", "C4 2 s u ==", "B3 2 s u ]]",
        "measure 3",
        "A3 4 e u [", "F#4 4 e # u ]", "G4 8- q u -", "G4 4 e u [", "F#4 2 s u =[", "E4 2 s u ]]",
        "F#4 4 e u [", "D4 4 e u ]",
        "mheavy2",
    ]  # fmt: skip


def test_the_fugues_answer_enters_after_a_bars_rest_a_half_and_an_eighth():
    assert stage2(track(SOPRANO))[1:8] == [
        "rest 32", "measure 2", "rest 16 h", "rest 4 e", "G4 4 e u [", "A4 4 e u =", "B4 4 e u ]",
    ]  # fmt: skip


def test_the_files_of_a_folder_are_its_tracks_in_their_own_order(tmp_path):
    (tmp_path / "a").write_text(track(ALTO, place="2 2"))
    (tmp_path / "b").write_text(track("C5 12 | C5 12 | C5 4, C5 8", sizes="0 12 3", place="2 1"))
    score = read(tmp_path)
    assert [(part.name, part.length) for part in score.parts] == [("Track 1", 288), ("Track 2", 288)]
    assert (score.divisions, score.source, score.parts[0].native.work_number) == (24, "Bach Gesellschaft xiv", "846")


def test_musicxml_and_guido_get_the_derived_notation():
    compiled = job(track(ALTO))
    xml = render(compiled, "musicxml")[".musicxml"].decode()
    assert (xml.count("<type>32nd</type>"), xml.count("<tied "), xml.count("<accidental")) == (2, 4, 1)
    assert "\\beamBegin f/8. g/32 f \\beamEnd" in render(compiled, "guido")[".gmn"].decode()
    assert not compiled.report.diagnostics


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: "\n".join(" ".join(line.split()) for line in text.split("\n")),
        lambda text: text.replace("\n", "   \r\n"),
        lambda text: text.replace("\n", "\n\n"),
        lambda text: text.replace("    ", "\t"),
        lambda text: " \n" + text + "@@(C) 2002 Somebody\n",
        lambda text: text.replace("measure 2", "deleted\ndele  0\nmeasure 2"),
        lambda text: text.replace("END\n", ""),
    ],
    ids=["free spacing", "CRLF", "blank lines", "tabs", "trailer", "deleted records", "no END"],
)
def test_the_way_a_file_is_saved_does_not_matter(saved):
    text = decode(saved(track(ALTO)).encode())
    assert (stage2(text), warnings(text)[1]) == (stage2(track(ALTO)), [])


def test_a_duration_may_touch_its_word():
    text = track("rest 168, Bff4 120", sizes="0 288 72")
    assert "rest168\nBff4120" in text
    notes = read(text).parts[0].notes
    assert [sum(note.duration for note in notes if note.kind == kind) for kind in ("rest", "note")] == [168, 120]


@pytest.mark.parametrize(
    ("signs", "clef"),
    [
        ("0 1 2", ("G", 2)),
        ("1 1 91", ("F", 4)),
        ("2 1 91", ("C", 3)),
        ("24 1 2", ("F", 4)),
        ("2", ("G", 2)),
        ("13", ("C", 3)),
    ],
)
def test_both_sets_of_clef_codes_are_known(signs, clef):
    (change,) = read(track("C4 6", sizes="-3 6 2", signs=f"6 8 {signs}")).parts[0].attributes
    assert (change.clefs, change.key, change.metre) == (((1, Clef(*clef)),), Key(-3), Metre(6, 8))


@pytest.mark.parametrize("late", ["D4    8", "E4   16"])
def test_a_note_that_is_typed_a_column_late_is_no_chord_if_the_bar_needs_its_time(late):
    text = track("C4 8, D4 8, E4 16")
    score, (said,) = warnings(text.replace(late, f" {late}"))
    assert [(one.onset, one.chord) for one in score.parts[0].notes] == [(0, False), (8, False), (16, False)]
    assert said.startswith(f"test.msd:{text.splitlines().index(late) + 1}: warning: this record stands a column")


def test_a_further_note_of_a_chord_may_repeat_the_duration():
    score, said = warnings(track("C4 16, +E4, D4 16").replace(" E4", " E4  16"))
    assert ([one.chord for one in score.parts[0].notes], said) == ([False, True, False], [])


def test_a_chord_is_cut_and_tied_as_a_whole():
    assert stage2(track("rest 8, E4 12, +C4, rest 12"))[2:6] == ["E4 8- q u -", "C4 8- q u -", "E4 4 e u", "C4 4 e u"]


@pytest.mark.parametrize("music", ["rest 24, F#4 8- | F#4 16, rest 16", "rest 24, F#4 24 | rest 16"])
def test_a_note_is_tied_across_the_bar_line_by_its_flag_or_its_length(music):
    assert stage2(track(music))[3:6] == ["F#4 8- q # u -", "measure 2", "F#4 16 h u"]
    assert warnings(track(music))[1] == []


def test_triplets_get_their_number_and_their_beam():
    records = stage2(track("C5 1, D5 1, E5 1, F5 9", sizes="0 12 3"))
    assert records[1:5] == ["C5 1 e 3 d [ *", "D5 1 e 3 d =", "E5 1 e 3 d ] !", "F5 9 h. d"]


def test_a_short_bar_is_a_warning_with_its_line_and_is_filled_up():
    score, said = warnings(track("C4 32 | D4 24 | E4 32"))
    assert said == [
        "test.msd:11: warning: bar 2 has 24 divisions instead of 32, and is filled up with a rest; "
        "correct its durations"
    ]
    assert score.parts[0].notes[-1].onset == 64


def test_a_long_bar_is_a_warning_and_loses_no_note():
    score, (said,) = warnings(track("C4 32, D4 8 | E4 32"))
    assert said.startswith("test.msd:12: warning: the bar that ends here lasts 5 quarters, but a bar of 4/4 has 4")
    assert [note.onset for note in score.parts[0].notes] == [0, 32, 40]


def test_an_upbeat_and_the_bar_that_completes_it_add_up():
    score, said = warnings(track("G4 8 | C5 32 | C5 24", first=0))
    assert ([(bar.number, bar.offset) for bar in score.bars], said) == ([(0, 24), (1, 0), (2, 0)], [])


def test_a_file_that_is_cut_short_is_noticed():
    (said,) = warnings(track(ALTO).partition("measure 3")[0])[1]
    assert "test.msd:7: warning: the header announces 3 bars, and the file has 2" in said


def test_a_stray_record_is_a_warning():
    assert "test.msd:11: warning: 'Q4    8' is not a stage 1 record" in warnings(track("C4 32, Q4 8"))[1][0]


def test_a_misspelt_pitch_keeps_its_time():
    score, found = warnings(track("C4 8, Bb4 8, D4 16"))
    assert "test.msd:11: warning: 'Bb4' is not a pitch" in found[0]
    assert score.parts[0].notes[-1].onset == 2 * score.divisions


@pytest.mark.parametrize(
    ("header", "problem"),
    [
        ({"sizes": "0 32 0"}, "at least one division"),
        ({"sizes": "9 32 8"}, "no key of 9"),
        ({"signs": "4 0 0"}, "4/0 is not"),
    ],
)
def test_an_impossible_header_is_refused(header, problem):
    with pytest.raises(EnsembleError, match=problem):
        read(track("C4 32", **header))


def test_a_damaged_file_gives_a_message_or_music_that_can_be_written():
    chance = random.Random(1)
    written = 0
    for _ in range(150):
        text = list(track(ALTO))
        for _ in range(3):
            text[chance.randrange(len(text))] = chance.choice(["0", "1", "7", "99", "-", " ", "\n", "", "C", "f"])
        with contextlib.suppress(EnsembleError):
            score = read("".join(text))
            assert read(render(job(score), "musedata")[".msd"].decode()).length == score.length
            written += 1
    assert written > 75
