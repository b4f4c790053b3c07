"""Where notes stand in time, and which of them sound."""

import random
from fractions import Fraction
from itertools import pairwise

import pytest
from lxml import etree

from ensemble.export import render
from tests.export.musicxml.reading import faults
from tests.readers.musicxml.writing import backup, job, note, part, piece, played, read, said, score

START, STOP = '<tie type="start"/>', '<tie type="stop"/>'


def tuplet(value, actual, normal):
    ratio = f"<actual-notes>{actual}</actual-notes><normal-notes>{normal}</normal-notes>"
    return f"<type>{value}</type><time-modification>{ratio}</time-modification>"


def test_backup_forward_and_chords_place_the_voices():
    upper = note("C5", 2, "<voice>1</voice>") + note(" E5", 2, "<voice>1</voice>") + note("D5", 2, "<voice>1</voice>")
    lower = backup(4) + "<forward><duration>1</duration></forward>" + note("G4", 3, "<voice>2</voice>")
    found = played(piece(upper + lower, note("C4")), "onset", "end", "key", plain=True)
    assert sorted(found) == [(0, 2, 72), (0, 2, 76), (1, 4, 67), (2, 4, 74), (4, 8, 60)]


def test_divisions_may_differ_between_parts_change_within_one_and_have_decimals():
    changing = part(
        note("C4", 12),
        "<attributes><divisions>2</divisions></attributes>" + note("D4", 0.5) + note("E4", 7.5),
        divisions=3,
    )
    assert played(score(changing, part(note("r", 20), note("r", 20), divisions=5)), "onset") == [0, 4, 4.25]


def test_tuplets_that_the_file_rounds_are_made_exact_and_the_next_voice_starts_with_the_bar():
    sevens = note("C5", 69, tuplet("16th", 7, 4)) * 7 + note("D5", 1440)
    text = piece(sevens + backup(1923) + note("C4", 1920), note("E4", 1920), divisions=480)
    assert sorted(played(text, "onset")) == pytest.approx([0, *(at / 7 for at in range(7)), 1, 4], abs=1e-9)
    assert said(text) == []


def test_the_duration_decides_the_time_whatever_the_type():
    assert played(piece(note("C4", 3, "<type>quarter</type>") + note("D4", 1, "<type>half</type>")), "onset") == [0, 3]


def test_where_parts_disagree_on_a_bar_the_longest_wins_with_a_warning():
    text = score(part(note("C4", 5), note("D4")), part(note("E4"), note("F4")))
    assert played(text, "onset", "key") == [(0, 60), (0, 64), (5, 62), (5, 65)]
    assert any(
        "test.musicxml:4: warning: bar 1 lasts 5 quarters" in one.replace("the bar that ends here", "bar 1")
        for one in said(text)
    )


def test_an_empty_bar_is_as_long_as_the_others_or_else_as_its_metre():
    text = score(part(note("C4", 1), "", note("D4")), part("", "", note("F4")))
    assert played(text, "onset") == [0, 5, 5]
    assert said(text) == []


def test_cue_notes_are_silent_and_hidden_notes_sound():
    bar = note("C4", 1, before="<cue/>") + note("D4", 1, attributes=' print-object="no"') + note("E4", 2)
    assert played(piece(bar), "onset", "key") == [(1, 62), (2, 64)]


def test_a_grace_note_takes_the_share_that_it_states():
    grace = note("D4", 0, before='<grace steal-time-previous="25"/>')
    assert played(piece(note("C4", 2) + grace + note("E4", 2)), "onset", "key") == [(0, 60), (1.5, 62), (2, 64)]


def test_plain_notes_follow_a_tie_s_sign_only_in_a_file_that_never_states_a_tie_s_sound():
    printed = note("C4", 2, marks='<tied type="start"/>') + note("C4", 2, marks='<tied type="stop"/>')
    both = piece(printed, note("D4", 2, START) + note("D4", 2, STOP))
    assert played(piece(printed), "onset", plain=True) == [0]
    assert played(both, "onset", plain=True) == [0, 2, 4]
    assert played(both, "onset") == [0, 4]


def test_a_note_that_is_left_to_ring_is_not_joined_to_the_next():
    compiled = job(piece(note("C4", 2, marks='<tied type="let-ring"/>') + note("C4", 2)))
    assert compiled.performance.notes["onset"].tolist() == [0, 2]
    assert b'<tied type="let-ring"' in render(compiled, "musicxml")[".musicxml"]
    assert not compiled.report.diagnostics


def test_a_broken_chord_that_is_tied_into_its_chord_is_held():
    bar = note("C4", 1, START) + note("E4", 1, START) + note("C4", 2, STOP) + note(" E4", 2, STOP)
    assert played(piece(bar), "onset", "end", "key", plain=True) == [(0, 4, 60), (1, 4, 64)]


def test_a_tie_that_no_note_ends_does_not_reach_across_other_notes():
    assert played(piece(note("C4", 1, START) + note("E4", 1) + note("C4", 2)), "onset") == [0, 1, 2]


def test_a_transposing_part_is_written_pitch_and_an_octave_shift_or_clef_is_not():
    horn = "<transpose><diatonic>-4</diatonic><chromatic>-7</chromatic><octave-change>-1</octave-change></transpose>"
    assert played(piece(note("C5"), attributes=horn), "key") == [53]
    shift = '<direction><direction-type><octave-shift type="down"/></direction-type></direction>'
    clef = "<clef><sign>G</sign><clef-octave-change>-1</clef-octave-change></clef>"
    assert played(piece(shift + note("C5"), attributes=clef), "key") == [72]


@pytest.mark.parametrize(("alter", "pitch"), [("0.5", 60.5), ("-1.5", 58.5), ("0.14", 60.14)])
def test_a_microtone_reaches_the_cents(alter, pitch):
    ((key, cents),) = played(piece(note(f"C{alter}:4")), "key", "cents")
    assert key + cents / 100 == pytest.approx(pitch)


def test_voices_that_are_numbered_from_1_on_each_staff_stay_apart():
    def staff(number, pitch):
        return note(pitch, 4, f"<voice>1</voice><staff>{number}</staff>")

    notes = read(piece(staff(1, "C5") + backup(4) + staff(2, "C3"))).parts[0].notes
    assert [(one.staff, one.track) for one in notes] == [(1, 1), (2, 2)]


def test_a_tablature_under_its_staff_does_not_double_the_notes():
    clefs = '<staves>2</staves><clef number="2"><sign>TAB</sign></clef>'
    text = piece(note("E4", 4, "<staff>1</staff>") + backup(4) + note("E4", 4, "<staff>2</staff>"), attributes=clefs)
    assert played(text, "key") == [64]
    assert any("tablature that repeats" in one for one in said(text))


def timewise(text):
    root = etree.fromstring(text)
    parts = root.findall("part")
    for bars in zip(*parts, strict=True):
        measure = etree.SubElement(root, "measure", bars[0].attrib)
        for own, bar in zip(parts, bars, strict=True):
            etree.SubElement(measure, "part", own.attrib).extend(bar)
    for own in parts:
        root.remove(own)
    root.tag = "score-timewise"
    return etree.tostring(root, encoding="unicode")


@pytest.mark.parametrize("seed", range(20))
def test_random_voices_keep_their_times_partwise_and_timewise_and_are_written_validly(seed):
    rng, expected, parts = random.Random(seed), [], []
    for _ in range(rng.randint(1, 3)):
        divisions, bars = rng.choice([1, 2, 3, 12, 20]), []
        for start in (0, 4, 8):
            voices = []
            for voice in range(1, rng.randint(2, 4)):
                cuts = sorted({0, 4 * divisions, *(rng.randrange(4 * divisions) for _ in range(4))})
                spans = [(first, last, rng.randint(2, 6)) for first, last in pairwise(cuts)]
                expected += [(start + Fraction(first, divisions), 12 * octave + 12) for first, _, octave in spans]
                voices.append("".join(note(f"C{one[2]}", one[1] - one[0], f"<voice>{voice}</voice>") for one in spans))
            bars.append(backup(4 * divisions).join(voices))
        parts.append(part(*bars, divisions=divisions))
    for text in (score(*parts), timewise(score(*parts))):
        found = played(text, "onset", "key", plain=True)
        assert sorted((Fraction(onset).limit_denominator(60), key) for onset, key in found) == sorted(expected)
    assert not faults(etree.fromstring(render(job(text), "musicxml")[".musicxml"]))
