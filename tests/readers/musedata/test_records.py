"""Each kind of stage 2 record, with the meaning that the specification gives it."""

import pytest

from ensemble.diagnostics import Report
from ensemble.readers.musedata import read_text
from ensemble.readers.musedata.escapes import escape, unescape
from ensemble.readers.musedata.native import Hint
from ensemble.score import Clef, Figure, Glyph, GraceSound, Key, Metre, OrnamentSound, Syllable
from ensemble.score.notes import EDITORIAL
from tests.support import direction, messages, movement, note, part, quarters, read


def first_part(*records, **options):
    report = Report()
    score = read_text(part(*records, **options), "test.msd", report)
    assert messages(report) == []
    return score.parts[0]


def test_a_note_record_gives_every_column():
    (found,) = first_part("F#5    6-   a12 q.#3  u2 [=/   -(.  &1t    Kö-|see_").notes
    assert (str(found.pitch), found.duration, found.tie, found.track, found.staff) == ("F#5", 6, True, 2, 2)
    assert found.glyph == Glyph(
        "quarter", 1, "sharp", (3, 2), "up", ("begin", "continue", "forward hook"), level="1", footnote="a"
    )
    assert [mark[:3] for mark in found.marks] == [
        ("tie", "", ""),
        ("slur-start", "1", ""),
        ("staccato", "", ""),
        ("trill", "", "1"),
    ]
    assert found.lyrics == (Syllable(1, "Kö", hyphen=True), Syllable(2, "see", extend=True))


@pytest.mark.parametrize(
    ("codes", "marks"),
    [
        ("ppp", [("dynamic", "ppp")]),
        ("Zp", [("dynamic", "sfp")]),
        ("R>", [("dynamic", "rf"), ("accent", "")]),
        ("mf,", [("dynamic", "mf"), ("breath", "")]),
        ("kbuh", [("delayed-turn", "")]),
        ("5:42", [("fingering", "5-4"), ("fingering", "2")]),
        ("x{", [("slur-stop", "4"), ("slur-start", "3")]),
        ("vn0Qo", [("up-bow", ""), ("down-bow", ""), ("open-string", ""), ("thumb", ""), ("harmonic", "")]),
    ],
)
def test_notation_codes(codes, marks):
    assert [mark[:2] for mark in first_part(note("C4", 4, codes)).notes[0].marks] == marks


@pytest.mark.parametrize(
    ("codes", "signs"), [("kbuh", ("flat", "natural")), ("tUss", ("double-sharp", "")), ("Ms", ("", "sharp"))]
)
def test_an_ornaments_accidentals_are_for_the_note_above_and_the_note_below(codes, signs):
    (mark,) = first_part(note("C4", 4, codes)).notes[0].marks
    assert (mark.upper, mark.lower) == signs


@pytest.mark.parametrize(
    ("codes", "marks"),
    [
        ("&pp", [("dynamic", "pp", EDITORIAL)]),
        (".&mf(", [("staccato", "", ""), ("dynamic", "mf", EDITORIAL), ("slur-start", "1", EDITORIAL)]),
        ("&i&2t", [("spiccato", "", EDITORIAL), ("trill", "", "2")]),
        ("&Z", [("dynamic", "sf", EDITORIAL)]),
        ("&Zt", [("trill", "", "Z")]),
        ("&F &0p", [("fermata", "", EDITORIAL), ("dynamic", "p", "0")]),
    ],
)
def test_an_ampersand_that_names_no_level_makes_the_marks_after_it_editorial(codes, marks):
    assert [mark[:3] for mark in first_part(note("C4", 4, codes)).notes[0].marks] == marks


def test_an_ampersand_that_names_no_level_makes_a_figure_editorial():
    (stack,) = first_part("f4              &6\\ &14 &n 2", note("C3", 4)).figures
    assert [(one.number, one.prefix, one.level) for one in stack.figures] == [
        (6, "", EDITORIAL), (4, "", "1"), (None, "natural", EDITORIAL), (2, "", ""),
    ]  # fmt: skip


def test_ligatures_in_sung_text_are_plain_letters():
    notes = first_part(note("C4", 4, text="\\0=re"), note("C4", 4, text="\\0>ame")).notes
    assert [one.lyrics[0].text for one in notes] == ["fire", "flame"]


def test_a_suggestion_for_the_parts_alone_is_their_look():
    (found,) = first_part(direction("D", "solo"), "Pp C25:f0", note("C4", 4)).directions
    assert (found.look.hidden, found.look.in_parts.hidden) == (False, True)


def test_chords_tracks_back_and_invisible_rests_keep_time():
    notes = first_part(
        note("C5", 8, track=1),
        " E5",
        note("D5", 8, track=1),
        "back  16",
        "irst   4",
        note("C4", 12, track=2),
        "|",
        note("C5", 16),
    ).notes
    assert [(one.onset, one.duration, one.kind) for one in notes] == [
        (0, 8, "note"),
        (0, 8, "note"),
        (8, 8, "note"),
        (0, 4, "space"),
        (4, 12, "note"),
        (16, 16, "note"),
    ]


def test_grace_notes_take_no_time_and_cue_notes_keep_their_own():
    score = read(
        part(
            "gD5    0", "g F5   0", note("C5", 8), "cE5    6", "cF5    4", "crest  7", note("rest", 8), "gD5    5", "|"
        )
    )
    notes = score.parts[0].notes
    assert [(one.kind, quarters(score, one.onset)) for one in notes] == [
        ("grace", 0), ("grace", 0), ("note", 0), ("cue", 2), ("cue", 2.5), ("cue", 2.625), ("rest", 2), ("grace", 4),
    ]  # fmt: skip
    assert notes[0].glyph.slash and notes[1].chord and notes[-1].closing


def test_divisions_may_change_within_and_between_parts():
    score = read(
        movement(
            part(note("C4", 16), "|", "$  Q:3", ["C4     1"] * 12),
            part("C4    20", "|", "C4    20", attributes="Q:5 T:4/4"),
        )
    )
    assert score.divisions == 60
    assert [one.onset for one in score.parts[0].notes[:3]] == [0, 240, 260]


def test_attribute_fields_come_in_any_order():
    found = first_part(note("C4", 16), attributes="C2:22 X:977 T:1/1 I:2 K:2(+1) C:04 Q:4 D:Pi\\u8 !1presto")
    (change,) = found.attributes
    assert (change.key, change.metre, change.staves, change.players) == (Key(2, 1), Metre(4, 4, "common"), 2, 2)
    assert change.clefs == ((1, Clef("G", 2)), (2, Clef("F", 4)))
    assert (change.transposition, change.doubled) == ((-4, -7), True)
    assert (found.directions[0].text, found.directions[0].look.native[0][1:3]) == ("Più presto", ("f", "1"))


@pytest.mark.parametrize(
    ("code", "metre"), [("0/0", (2, 2, "cut")), ("21/0", (9, 2, "O.")), ("3/0", (3, 4, "single-number"))]
)
def test_special_metres(code, metre):
    assert first_part(note("C4", 12), attributes=f"Q:4 T:{code}").attributes[0].metre[:3] == metre


def test_a_direction_of_two_types_gives_both_at_its_offset():
    found = first_part(
        direction("GE", "Z", value=15, offset=2, above=True),
        "P  C17:Y5 C18:x-3",
        note("C4", 16),
        direction("F", value=0),
    )
    assert [(one.time, one.kind, one.text, one.value, one.closing) for one in found.directions] == [
        (2, "dynamic", "sf", None, False),
        (2, "wedge-start", "", 15, False),
        (16, "wedge-stop", "", 0, True),
    ]
    assert [one.look[:2] for one in found.directions[:2]] == [("above", (0, 0)), ("", (-3, 0))]


@pytest.mark.parametrize("flags", [":|:", ":||:", ":| |:", "|: :|"])
def test_every_spelling_of_a_double_repeat(flags):
    line = first_part(note("C4", 16), f"mheavy4 2       {flags}", note("C4", 16)).barlines[0]
    assert (line.style, line.number, line.repeat_start, line.repeat_end) == ("heavy-heavy", "2", True, True)


def test_bar_flags_come_in_any_order():
    line = first_part(note("C4", 16), "mheavy2 8b      start-end2 F :| stop-end1 A", note("C4", 16)).barlines[0]
    assert (line.number, line.ending_start, line.ending_stop) == ("8b", (2,), (1,))
    assert line.repeat_end and line.segno and line.fermata_above


def test_several_figures_under_one_note():
    figures = first_part(
        "f2     4        (6 #4)", "f3              5+ b _", note("C3", 8), "f1              f", note("C3", 8)
    ).figures
    assert [(one.time, one.duration) for one in figures] == [(0, 4), (4, 0), (8, 0)]
    assert figures[0].figures == (Figure(6, parentheses=True), Figure(4, "sharp", parentheses=True))
    assert figures[1].figures == (Figure(5, suffix="plus"), Figure(), Figure(extend="long"))
    assert figures[2].figures == (Figure(prefix="flat"),)


def test_sound_records_attach_to_what_precedes_them():
    found = first_part(
        "gD5    6", "S C1:pt25", note("C5", 16, "(t"), "P C32:o", "S C33:mhn6s10t80e C2:A C8:F8", "S C0:W96"
    )
    grace, main = found.notes
    assert grace.grace == GraceSound("previous", 25)
    assert (main.marks[0].look.side, main.marks[0].look.native) == ("above", (Hint(0, "o"),))
    assert (main.marks[1].sound, main.technique) == (OrnamentSound("main", 1, 6, 10, 80, 2), "pizzicato-on")
    assert [(one.time, one.kind, one.value) for one in found.directions] == [
        (8, "sound-fine", None),
        (16, "sound-tempo", 96),
    ]


def test_comments_continuations_and_footnotes_are_kept():
    records = ["@ a remark", "&", note("D4", 4), "&", direction("D", "sempre"), "a               piano", note("C4", 16)]
    found = read(part(*records).replace("/END", "/FINE\na) See the autograph.\n/END")).parts[0]
    assert [str(one.pitch) for one in found.notes] == ["C4"]
    assert [one.text for one in found.comments] == [" a remark", note("D4", 4)]
    assert found.directions[0].text == "sempre piano"
    assert found.footnotes == ("a) See the autograph.",)


def test_the_header_is_found_among_comments():
    text = "@@@COM: Nobody\n&\nFILENAME = s03\n&\n" + part(
        note("C4", 16), name="Corni 1, 2// in C", title="Trio in E\x02"
    )
    score = read(
        text.replace("Original\n", "Original\n@ inside\n").replace("memberships: score", "memberships: score,parts")
    )
    (found,) = score.parts
    assert (score.composer, score.work_title, score.source) == ("Nobody", "Trio in E♭", "Original")
    assert (found.name, found.filename) == ("Corni 1, 2\nin C", "s03")
    assert [member.group for member in found.native.groups] == ["score", "parts"]


@pytest.mark.parametrize(
    ("source", "text"),
    [
        ("\\8u", "ù"),
        ("\\u8", "ù"),
        ("\\2s", "ß"),
        ("\\O2", "Ø"),
        ("\\1n\\3A\\5s\\4a\\9e\\2c", "ñÄšåêç"),
        ("\\\\", "\\"),
        ("\\0*\\0&", "\U0001d15e\U0001d16d"),
    ],
)
def test_escapes_in_either_order_and_back(source, text):
    assert unescape(source) == text
    assert escape(text).isascii() and unescape(escape(text)) == text


def test_a_title_may_quote_other_reference_records():
    assert read("@@@OPR: Sonata, op. @{OPS}\n@@@OPS: 2\n" + part(note("C4", 16))).work_title == "Sonata, op. 2"


def test_the_midi_group_gives_programs_and_tempos():
    assignment = part(name="Midi assignment", group="midi").split("$")[0] + (
        "part  1 = channel  3     Violino\nchannel  3: instrument = 41, 41\n2 restrike factor\n"
        "88 quarter notes per minute\n90 quarters notes per minute at measure 13 beat 2\n/END\n"
    )
    score = read(part(note("C4", 16), group="sound") + "/eof\n" + assignment)
    assert (score.native.midi.channels, score.parts[0].program) == (((1, 3),), 41)
    assert [(one.quarters_a_minute, one.bar, one.beat) for one in score.listed_tempos] == [(88, None, 1), (90, 13, 2)]
