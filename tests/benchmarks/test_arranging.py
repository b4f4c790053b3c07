"""The judge of arrangements must be able to fail. Its figures here are counted from the few notes given."""

import pytest

from benchmarks import enlarge
from benchmarks.arranging import LEAST_PLAYED, Figure, Note, compare, judge, summed
from tests.support import corpus, note, part, read


def line(*keys):
    """Notes one unit long. None is a rest."""
    return [Note(time, time + 1, key) for time, key in enumerate(keys) if key]


SOURCE = {"Violin": line(72, 74, 76, 77), "Cello": line(48, 43, None, 41)}


def values(**arranged):
    return {name: figure.value for name, figure in compare(SOURCE, arranged).items()}


def test_lines_moved_by_octaves_lose_nothing():
    found = values(Flute=line(84, 86, 88, 89), Bassoon=line(48, 43, None, 41))
    assert found.pop(LEAST_PLAYED) == 75
    for name, value in found.items():
        assert value == (100 if name.startswith("%") and "over an octave" not in name else 0), name


def test_a_wrong_note_is_invented_and_its_source_is_not_struck():
    found = values(Flute=line(72, 75, 76, 77), Bassoon=SOURCE["Cello"])
    assert found["invented pitch classes"] == 1
    assert found["% of top notes struck (of the struck)"] == 75
    assert found["% of (onset, pitch class) pairs struck"] == 80


def test_a_note_held_into_another_harmony_is_invented():
    found = values(Flute=SOURCE["Violin"], Bassoon=[Note(0, 2, 48)])
    assert (found["invented pitch classes"], found["invented pitch classes, with held notes"]) == (0, 1)


def test_a_melody_under_its_bass_is_struck_but_not_outermost():
    found = values(Flute=line(72, 67, None, 65), Bassoon=line(48, 50, 52, 53))
    assert found["% of top notes struck (of the struck)"] == 100
    assert found["% of top notes outermost (of the struck)"] == 75


def test_notes_under_a_held_one_are_top_notes_only_of_the_struck():
    figures = compare({"a": [Note(0, 2, 72)], "b": line(48, 50)}, {"Flute": [Note(0, 2, 72)]})
    assert figures["% of top notes struck (of the struck)"] == (1, 2)
    assert figures["% of top notes struck (of the sounding)"] == (1, 1)


def test_a_line_that_changes_player_or_octave_loses_those_steps():
    figures = compare(SOURCE, {"Flute": line(72, 86), "Oboe": line(None, None, 76, 77), "Bassoon": SOURCE["Cello"]})
    assert figures["% of steps kept by one player"] == (2, 4)
    assert figures["% of steps kept by one player, also across rests"] == (3, 5)
    assert figures["% of players' steps over an octave"] == (1, 3)


def test_overlaps_ranges_and_idle_players_are_caught():
    found = values(Flute=[Note(0, 4, 72), *line(None, 74, 76)], Oboe=SOURCE["Cello"], Horn=[])
    assert (found["wind chords"], found["notes out of range"], found[LEAST_PLAYED]) == (2, 3, 0)


def test_totals_weigh_each_note_alike_and_name_the_worst_movement():
    movements = {"a": {"% kept": Figure(1, 2), "faults": Figure(1)}, "b": {"% kept": Figure(8, 8), "faults": Figure(3)}}
    assert list(summed(movements)) == [("% kept", 90, 50, "a"), ("faults", 4, 3, "b")]


def test_a_quartet_copied_to_winds_fails():
    quartet = corpus("beethoven-quartets/beethoven-op018n1-01.msd")
    figures = judge(quartet, ["Flute", "Oboe", "Clarinet", "Bassoon"], copied=True)
    assert figures["wind chords"].found > 20
    assert figures["notes out of range"].found > 0
    assert figures["invented pitch classes"].found == 0
    assert figures["% of (onset, pitch class) pairs struck"].value == 100


@pytest.mark.parametrize(
    ("records", "struck", "held"),
    [
        ([note("C4", 16), note(" C5", 16)], 0, 0),
        ([note("C4", 16), note(" D5", 16)], 1, 1),
        ([note("C4", 16), *(note(f" {step}4", 16) for step in "DEFG")], 1, 1),
        ([note("C4", 16, track="1"), "back   16", note("E4", 8, track="2"), note("E5", 8, track="2")], 0, 1),
    ],
)
def test_a_hand_takes_four_notes_within_an_octave(tmp_path, records, struck, held):
    (tmp_path / "piece.msd").write_text(part(records, name="Piano"))
    figures = judge(tmp_path / "piece.msd", ["Piano"], copied=True)
    assert (figures["unplayable hands"].found, figures["unplayable hands, with held notes"].found) == (struck, held)


def test_a_horn_whose_key_is_unstated_is_judged_as_it_sounds():
    figures = judge(corpus("assorted/bach-bwv1-1.md2"), ["Violin", "Violin", "Viola", "Cello"])
    assert figures["invented pitch classes"].found == 0


def test_the_quartet_can_be_made_longer(tmp_path):
    quartet = corpus("beethoven-quartets/beethoven-op018n1-01.msd")
    assert read(enlarge.longer(quartet, tmp_path / "long.msd", 2)).length == 2 * read(quartet).length
