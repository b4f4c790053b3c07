"""Several movements in one file: where they begin, and that each keeps to itself."""

import numpy as np
import pytest

import ensemble
from tests.small_scores import DOUBLE, FINAL, REPEAT, level, metre, musicxml, sign, tone, words
from tests.support import corpus

BAR = tone()
SUNG = tone(more="<lyric><text>la</text></lyric>")
AGAIN, ON = (1, 2, 1, 2), (1, 2, 3, 4)
SEGNO = sign("<segno/>")


@pytest.fixture
def written(tmp_path):
    def write(*bars, **header):
        (path := tmp_path / "piece.xml").write_text(musicxml(*bars, **header), encoding="utf-8")
        return path

    return write


def starts(path):
    """The indexes of the bars at which the movements begin."""
    score = ensemble.read(path)._model
    return [score.bar_index(time) for time in score.movements]


@pytest.mark.parametrize(
    ("line", "opening", "numbers"),
    [
        (FINAL, words("II."), AGAIN),
        (REPEAT, words("Adagio"), AGAIN),
        (FINAL, metre(), AGAIN),
        (DOUBLE, words("III. Menuetto"), AGAIN),
        (FINAL, words("II. Adagio"), ON),
        (REPEAT, words("2. Andante"), ON),
        (FINAL, words("No. 2"), ON),
        (FINAL, words("Presto") + metre(), ON),
        (FINAL, words("IV. Tema con variazioni"), AGAIN),
        (words("Fine") + FINAL, words("II."), AGAIN),
    ],
)
def test_a_movement_begins_where_several_signs_agree(line, opening, numbers, written):
    assert starts(written(BAR, BAR + line, opening + BAR, BAR, numbers=numbers)) == [0, 2]


@pytest.mark.parametrize(
    ("line", "opening", "numbers"),
    [
        (FINAL, "", ON),
        (FINAL, "", AGAIN),
        (FINAL, words("Allegro"), ON),
        (DOUBLE, words("Lento") + metre(), AGAIN),
        (REPEAT, words("Allegro") + metre(), ON),
        (REPEAT, words("II."), ON),
        (DOUBLE, words("I.", "Allegro"), ON),
        (FINAL, words("Trio") + metre(), AGAIN),
        (FINAL, words("Coda", "Presto"), AGAIN),
        (REPEAT, words("Var. II", "Adagio") + metre(), AGAIN),
        (FINAL, words("2. Strophe") + metre(), AGAIN),
        (FINAL, words("Tempo I") + metre(), AGAIN),
    ],
)
def test_a_section_is_no_movement(line, opening, numbers, written):
    assert starts(written(BAR, BAR + line, opening + BAR, BAR, numbers=numbers)) == [0]


def test_a_verse_that_restates_its_metre_is_no_movement(written):
    assert starts(written(SUNG, SUNG + FINAL, metre() + words("2.") + SUNG, SUNG, numbers=AGAIN)) == [0]


@pytest.mark.parametrize(
    ("first", "heading", "last", "expected"),
    [
        (BAR + words("Fine"), "Andante", words("D.C. al Fine"), [0]),
        (BAR + words("Fine"), "II.", words("D.C. al Fine"), [0]),
        (BAR, "Andante", words("Da capo"), [0]),
        (SEGNO + BAR, "Andante", words("D.S."), [0]),
        (BAR, "Menuetto", words("Da capo"), [0, 2]),
        (BAR, "II.", words("Da capo"), [0, 2]),
        (SEGNO + BAR + words("D.S."), "II.", words("D.S."), [0, 2]),
    ],
)
def test_no_movement_begins_where_a_return_reaches_back_across_it(first, heading, last, expected, written):
    path = written(BAR, first + FINAL, metre() + words(heading) + BAR, BAR + last, numbers=AGAIN)
    assert starts(path) == expected


def test_a_da_capo_that_has_its_own_fine_stays_in_its_movement(written):
    second = words("Andante") + BAR + words("Fine")
    assert starts(written(BAR, BAR + words("Fine") + FINAL, second, BAR + words("D.C."), numbers=AGAIN)) == [0, 2]


def test_a_short_last_bar_does_not_take_the_heading_that_follows_it(written):
    bars = BAR + DOUBLE, tone(quarters=3) + FINAL, words("II. Adagio") + BAR, BAR
    assert starts(written(*bars, numbers=AGAIN)) == [0, 2]


@pytest.mark.parametrize("number", ["0", "X1"])
def test_a_movement_may_begin_with_an_upbeat(number, written):
    assert starts(written(BAR, BAR + REPEAT, tone(quarters=1), words("Presto") + BAR, numbers=(1, 2, number, 1))) == [
        0,
        2,
    ]


def heard(notes):
    """What can be heard of some notes, from the first of them on."""
    times = [notes[name] - notes["onset_seconds"].min() for name in ("onset_seconds", "end_seconds")]
    return np.stack([*times, notes["key"], notes["velocity"], np.char.str_len(notes["instrument"])])


def assert_each_sounds_as_alone(path, count):
    score = ensemble.read(path)
    whole, model = ensemble.compile(score).notes(), score._model
    assert len(model.movements) == count
    homes = np.searchsorted(np.array(model.movements) / model.divisions, whole["written"], "right")
    for number in range(1, count + 1):
        alone = ensemble.compile(ensemble.read(path, movement=number)).notes()
        np.testing.assert_allclose(heard(whole[homes == number]), heard(alone), atol=1e-6)


#: The two bars of a first movement, and those of a second, which a careless player would run together.
LEAKS = {
    "tempo": (words("Presto") + BAR, BAR, BAR, BAR),
    "tempo in a title": (BAR, BAR, words("Giga") + BAR, BAR),
    "Tempo I": (words("Presto") + BAR, BAR, words("Adagio") + BAR, words("Tempo I") + BAR),
    "a tempo": (words("Presto") + BAR, words("rit.") + BAR, BAR, words("a tempo") + BAR),
    "rit.": (BAR, words("rit.") + BAR, BAR, BAR),
    "più mosso": (words("Presto") + BAR, BAR, BAR, words("più mosso") + BAR),
    "tempo after the last note": (BAR, BAR + words("Presto"), BAR, BAR),
    "level": (level("ff") + BAR, BAR, BAR, BAR),
    "level after the last note": (BAR, BAR + level("pp"), BAR, BAR),
    "cresc.": (level("pp") + words("cresc.") + BAR, BAR, level("ff") + BAR, BAR),
    "wedge": (level("pp") + sign('<wedge type="crescendo"/>') + BAR, BAR, BAR + sign('<wedge type="stop"/>'), BAR),
    "pedal": (BAR, sign('<pedal type="start"/>') + BAR, BAR, BAR),
    "tie": (BAR, tone(more='<tie type="start"/>'), tone(more='<tie type="stop"/>'), BAR),
    "slur": (BAR, *(tone(more=f'<notations><slur type="{end}"/></notations>') for end in ("start", "stop")), BAR),
    "pizzicato": (BAR, words("pizz.") + BAR, BAR, words("pizz.") + BAR),
    "touch": (BAR, words("stacc.") + BAR, BAR, BAR),
    "repeat": (BAR, BAR, BAR, BAR + REPEAT),
    "da capo": (BAR, BAR, BAR + words("Fine"), BAR + words("D.C.")),
}


@pytest.mark.parametrize("bars", LEAKS.values(), ids=LEAKS)
def test_nothing_passes_from_one_movement_to_the_next(bars, written):
    first, second, third, fourth = bars
    assert_each_sounds_as_alone(written(first, second + FINAL, words("II.") + third, fourth, numbers=AGAIN), 2)


@pytest.mark.parametrize("tempo", [words("Presto"), '<sound tempo="200"/>'])
def test_the_upbeat_to_a_later_movement_takes_the_tempo_of_its_downbeat(written, tempo):
    bars = BAR, BAR + FINAL, words("II.") + tone(quarters=1), tempo + BAR
    assert_each_sounds_as_alone(written(*bars, numbers=(1, 2, 0, 1)), 2)


@pytest.mark.parametrize(("name", "count"), [("haydn-sq8088531", 4), ("saintgeorges-sq8437358", 2)])
def test_each_movement_of_a_quartet_sounds_as_it_does_alone(name, count):
    assert_each_sounds_as_alone(corpus(f"openscore-quartets/{name}.mxl"), count)


def test_a_stated_order_of_play_is_cut_with_its_movement_or_else_holds_it_together(tmp_path):
    music = "**kern\n*>[{}]\n*M4/4\n*>A\n=1\n1c\n=2\n1d\n==1\n*>B\n*M3/4\n2.e\n*>C\n=2\n2.f\n==\n*-\n"
    (path := tmp_path / "piece.krn").write_text(music.format("A,A,B,B,C"))
    assert ensemble.compile(ensemble.read(path, movement=2)).notes()["key"].tolist() == [64, 64, 65]
    path.write_text(music.format("A,B,C,A"))
    assert starts(path) == [0]


def test_an_excerpt_takes_nothing_from_the_movement_before_it(written):
    first = words("Presto", "pizz.") + level("ff") + BAR
    path = written(first, BAR + FINAL, words("II.") + BAR, BAR, numbers=AGAIN)
    excerpt = ensemble.compile(ensemble.read(path), bars=("2@2", "2@2")).notes()
    alone = ensemble.compile(ensemble.read(path, movement=2), bars=(2, 2)).notes()
    np.testing.assert_allclose(heard(excerpt), heard(alone))


def test_one_movement_has_its_heading_and_the_attributes_in_force(written):
    lower = "<attributes><transpose><diatonic>-1</diatonic><chromatic>-2</chromatic></transpose></attributes>"
    second = words("III. Menuetto", "dolce", "Allegro ♩ = 120") + tone("E")
    score = ensemble.read(
        written(lower + BAR, BAR + FINAL, second, tone("G"), numbers=AGAIN, title="Suite"), movement=2
    )
    assert (score.name, score.title) == ("piece", "Suite: III. Menuetto. Allegro")
    assert ensemble.compile(score).notes()[["bar", "written", "key"]].tolist() == [(1, 0, 62), (2, 4, 65)]
