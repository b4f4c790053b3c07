import pytest

from ensemble.score import Clef, Figure, Interval, Key, Metre, Syllable
from tests.readers.kern.support import kern, line, read
from tests.support import job

DYNAMICS = "**kern **dynam"


def keys(score):
    return sorted(job(score, plain=True).performance.notes["key"].tolist())


def test_clef_key_and_metre_open_the_part():
    (opening,) = line("*clefGv2", "*k[b-e-]", "*g:", "*M2/2", "*met(c|)", "1c").attributes
    assert opening.clefs == ((1, Clef("G", 2, -1)),)
    assert (opening.key, opening.metre) == (Key(-2, mode="minor"), Metre(2, 2, "cut"))


def test_a_staff_without_a_full_clef_gets_one_by_its_notes():
    staves = (["1C"], ["1g"], ["*clefF", "1gg"], ["*clefF4", "1gg"])
    assert [line(*tokens).clefs(1)[0][1].sign for tokens in staves] == ["F", "G", "G", "F"]


def test_a_mode_that_the_signature_does_not_fit_is_not_stated():
    modes = [line("*k[b-]", tonic, "1c").attributes[0].key.mode for tonic in ("*g:", "*g:dor", "*F:")]
    assert modes == ["", "dorian", "major"]


def test_metres_may_be_sums_or_count_breves():
    metres = [line(*signs, "1c").attributes[0].metre for signs in (["*M3+2/8"], ["*M2/0"], ["*M3/1", "*met(O)"])]
    assert metres == [Metre(5, 8), Metre(4, 1), Metre(3, 1, "O")]


def test_a_transposing_part_is_written_away_from_its_sound():
    score = read(kern("*Iclars", "*k[b-]", "*ITrd1c2", "1f"))
    (part,) = score.parts
    assert (str(part.notes[0].pitch), part.keys, part.attributes[0].transposition) == ("G4", [(0, 1)], Interval(-1, -2))
    assert keys(score) == [65]


def test_notes_that_were_transposed_for_one_player_sound_as_before():
    assert keys(read(kern("*  *Trd1c2", "1C  1g", spines="**kern **kern"))) == [48, 65]
    assert keys(read(kern("*Trd1c2", "1C  1g", spines="**kern **kern"))) == [48, 67]


def test_no_transposition_is_guessed_from_a_name():
    lines = ("*Icbass  *Icor  *Ivioln", '*  *I"Corno in D  *', "*k[f#c#]  *k[]  *k[f#c#]", "1DD  1g  1dd")
    assert keys(read(kern(*lines, spines="**kern **kern **kern"))) == [38, 67, 74]


def test_an_ottava_leaves_the_pitch_and_a_pedal_has_two_ends():
    score = read(kern("*ped", "*8va", "4ccc", "*X8va", "4d", "*Xped", "4e"))
    assert [(one.kind, one.stop.time, one.octaves) for one in score.parts[0].spanners] == [
        ("pedal", 8, 0),
        ("ottava", 4, 1),
    ]
    assert keys(score) == [62, 64, 84]


def test_a_pedal_that_is_never_released_ends_with_its_bar():
    (part,) = read(kern("*ped", *["1c", "="] * 9)).parts
    assert [pedal.stop.time for pedal in part.spanners] == [16]
    assert [(slip.line, slip.problem) for slip in part.slips] == [
        (2, "this pedal is never released, and ends with its bar")
    ]


def test_a_metronome_figure_counts_quarters_in_any_metre():
    notes = job(read("!!!OMD: Largo\n" + kern("*M2/2", "*MM120", "1c", "*MM60", "1d")), plain=True).score.beat
    assert [ramp.first for ramp in notes] == [0.5, 1.0]


def test_headings_and_words_stand_where_their_comments_do():
    lines = ("1c", "=2", "!!!OMD: Presto [half]=80", "!LO:TX:b:i:t=dolce&colon; sempre", "1d", "!!LO:TX:t=Fine", "==")
    directions = read("!!!OMD: Grave\n" + kern(*lines)).parts[0].directions
    assert [(one.time, one.kind, one.text, one.above, one.closing) for one in directions] == [
        (0, "heading", "Grave", True, False),
        (16, "heading", "Presto \U0001d15e=80", True, False),
        (16, "words", "dolce: sempre", False, False),
        (32, "words", "Fine", True, True),
    ]


def test_reference_records_give_the_titles():
    head = "!!!OTL@EN: Song\n!!!OTL@@DE: Lied Nr. @{ONM}\n!!!COM1: H&auml;ndel\n!!!OPR: <i>Lieder</i>\n"
    score = read(head + kern("1c") + "!!!ONM: 3\n!!!YEC: 2020 Someone\n!!!SMS: Autograph\n")
    assert (score.title, score.composer) == ("Lieder: Lied Nr. 3", "Händel")
    assert (score.rights, score.source) == ("2020 Someone", "Autograph")


@pytest.mark.parametrize(
    ("signs", "wedges"),
    [
        ("<,.,[,.", [("crescendo", 0, 2)]),
        (">,.,]],.", [("diminuendo", 0, 3)]),
        ("p <,[ >,.,] pp", [("crescendo", 0, 1), ("diminuendo", 1, 3)]),
        (".,> ],.,.", [("diminuendo", 1, 2)]),
        ("<,(,(,f", [("crescendo", 0, 3)]),
    ],
)
def test_a_hairpin_runs_to_its_end(signs, wedges):
    part = read(kern(*(f"4c  {sign}" for sign in signs.split(",")), spines=DYNAMICS)).parts[0]
    assert [(one.kind, one.start.time / 4, one.stop.time / 4) for one in part.spanners] == wedges


def test_a_hairpin_without_an_end_is_a_word():
    part = read(kern("4c  p", "4c  <", "4c  sf", spines=DYNAMICS)).parts[0]
    assert [(one.kind, one.text) for one in part.directions] == [
        *(("dynamic", "p"), ("words", "cresc."), ("dynamic", "sf"))
    ]


def test_lines_without_a_note_share_the_note_before_them():
    part = read(kern("2.c  p", ".  mf", ".  f", "=2", "4c  ff", spines=DYNAMICS)).parts[0]
    assert part.levels == [(0, "p"), (4, "mf"), (8, "f"), (12, "ff")]


def test_dynamics_are_for_the_spine_to_their_left_or_the_staves_that_they_name():
    def levels(staves):
        lines = (f"*staff2  *staff1  {staves}", "*Icello  *Ivioln  *", "1C  1c  f")
        return [len(part.levels) for part in read(kern(*lines, spines="**kern **kern **dynam")).parts]

    assert [levels(staves) for staves in ("*", "*staff2", "*staff1/2")] == [[1, 0], [0, 1], [1, 1]]


def test_each_spine_of_text_is_a_verse():
    notes = (
        read(kern("4c  Glo-  A_", "4d  |  .", "4e  -ria  sch&ouml;n", spines="**kern **silbe **text")).parts[0].notes
    )
    assert [note.lyrics for note in notes] == [
        (Syllable(1, "Glo", hyphen=True), Syllable(2, "A", extend=True)),
        (),
        (Syllable(1, "ria"), Syllable(2, "schön")),
    ]


def test_figures_stand_top_first_and_may_change_over_one_note():
    figures = read(kern("2C  6 4", ".  x #", "2D  6#r 3K", spines="**kern **fb")).parts[0].figures
    assert [(stack.time, stack.duration, stack.figures) for stack in figures] == [
        (0, 4, (Figure(6), Figure(4))),
        (4, 0, (Figure(), Figure(None, "sharp"))),
        (8, 0, (Figure(6, suffix="sharp"),)),
    ]


def test_bars_keep_their_numbers_and_styles():
    score = read(kern("*M2/4", "4c", "=1", "2c", "=2||", "4c", "=:|!|:", "4c", "=3;", "2c", "=="))
    assert [bar.number for bar in score.bars] == [0, 1, 2, 2, 3]
    styles = [one.style for one in score.parts[0].barlines]
    assert styles == ["regular", "light-light", "heavy-heavy", "regular", "light-heavy"]
    assert score.pauses == (20,)
