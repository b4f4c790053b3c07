import random

import numpy as np
import pytest

from tests.perform.players import BAR, FF, MF, MP, PP, F, P, column, played, quarters, solo, warnings
from tests.support import direction, ensemble_xml, job, movement, note, part

OPEN, OPENED = direction("E", value=0), direction("F", value=15)
CLOSE, CLOSED = direction("E", value=15), direction("F", value=0)


def velocities(*records, **options):
    return pytest.approx(column("velocity", *records, **options))


def segment(start, end, first, last=None, attributes='name="Velocity"'):
    ending = "" if last is None else f'endValue="{last}"'
    return (
        f'<contour {attributes}><segment startTime="{start}" endTime="{end}" startValue="{first}" {ending}/></contour>'
    )


def test_the_default_holds_until_the_first_dynamic_and_f_is_90():
    xml = solo('<contour name="Velocity"><default>70</default></contour>')
    assert velocities(quarters("", "p", "", "f"), xml=xml) == [70, P, P, 90]


@pytest.mark.parametrize(
    ("words", "level"),
    [
        ("piano", P),
        ("(forte)", F),
        ("sempre pp", PP),
        ("mf e dolce", MF),
        ("dol.", P),
        ("Corni F", FF),
        ("non dim.", FF),
    ],
)
def test_dynamics_in_words(words, level):
    assert velocities(quarters("ff"), direction("D", words), quarters("")) == [FF, level]


def test_piu_f_is_one_level_up():
    assert velocities(quarters("f"), direction("D", "pi\\u8 f"), quarters("")) == [F, FF]


def test_a_velocity_record_is_a_percentage_of_forte():
    assert velocities("S C0:V50", quarters("")) == [45]


def test_a_wedge_ramps_to_the_next_dynamic_if_that_is_louder():
    assert velocities(OPEN, quarters("p", "", "", ""), OPENED, "|", quarters("f")) == np.linspace(P, F, 5).tolist()


def test_crescendo_into_piano_never_gets_softer():
    expected = [*np.linspace(P, MP, 5)[:4], P]
    assert velocities(direction("D", "p cresc."), BAR, "|", quarters("p")) == expected


def test_diminuendo_mirrors_it():
    assert velocities(direction("D", "dim."), quarters("f", "", "p", "")) == [F, (F + P) / 2, P, P]
    assert velocities(direction("D", "decresc."), quarters("f", "", "ff")) == [F, (F + MF) / 2, FF]


def test_a_crescendo_may_name_its_goal():
    assert velocities(direction("DH", "cresc. al ff"), quarters("p", ""), direction("J"), quarters("")) == [
        P,
        (P + FF) / 2,
        FF,
    ]


def test_dolce_does_not_break_a_crescendo():
    assert velocities(direction("D", "cresc."), quarters("mf"), direction("D", "dolce"), quarters("", "ff")) == [
        MF,
        F,
        FF,
    ]


def test_a_sforzando_with_wedges_leaves_the_level_alone():
    swell = [OPEN, *quarters(""), OPENED, CLOSE, *quarters("Z"), CLOSED]
    decay = [CLOSE, *quarters("Z", ""), CLOSED]
    assert column("velocity", direction("G", "p"), swell, swell, "|", decay, quarters(""))[-2:] == [(P + PP) / 2, P]


def test_a_sforzando_on_one_staff_leaves_the_other_alone():
    assert velocities(note("C5", 4, "Z", staff=1), "back   4", note("C3", 4, staff=2)) == [F, F + 28]


def test_dashes_end_the_word():
    assert velocities(direction("DH", "cresc."), quarters("p", ""), direction("J"), quarters("", "")) == [
        P,
        (P + MP) / 2,
        MP,
        MP,
    ]


def test_a_word_in_syllables_is_one_crescendo():
    spread = [direction("DH", "cre"), quarters("p", ""), direction("JD", "scen"), quarters("", ""), "|"]
    assert velocities(*spread, quarters("f")) == np.linspace(P, F, 5).tolist()


def test_a_word_with_no_dynamic_in_reach_rises_one_level_over_four_bars():
    bars = [record for _ in range(20) for record in (note("C4", 16), "|")]
    levels = column("velocity", direction("D", "p cresc."), bars, quarters("ff"))
    assert levels == pytest.approx([*np.linspace(P, MP, 5), *[MP] * 15, FF])


def test_a_dynamic_inside_a_wedge_wins():
    assert velocities(OPEN, quarters("p", "", "f", ""), OPENED) == [P, (P + F) / 2, F, F]


def test_a_swell_on_one_held_note_is_in_the_contour():
    swell = [OPEN, direction("F", value=15, offset=8), direction("E", value=15, offset=8), note("C4", 16, "p"), CLOSED]
    curve = played(swell, "|", quarters("ff")).contours[0]["Velocity"]
    assert curve.at([0, 1, 2, 3]).tolist() == pytest.approx([P, (P + MP) / 2, MP, (P + MP) / 2])
    assert curve.before(4) == pytest.approx(P)


@pytest.mark.parametrize("mark", ["Z", "R", ">", "A"])
def test_an_accent_lifts_one_note_and_leaves_the_level_alone(mark):
    notes = played(quarters("p", mark, "")).notes
    assert notes["velocity"][1] > P + 10 and notes["velocity"][2] == P
    assert (notes["accent"] > 0).tolist() == [False, True, False]


def test_fp_and_sfp_lift_one_note_and_leave_p():
    assert velocities(quarters("ff", "fp", "", "Zp", "")) == [FF, F, P, FF, P]


def test_an_accent_lifts_its_whole_chord():
    assert len(set(column("velocity", note("C4", 4, ">"), note(" E4", 4)))) == 1


def test_each_voice_follows_its_own_part():
    xml = ensemble_xml(
        '<choir name="All"><voice name="A"/><voice name="B"/><contour name="Velocity"/></choir><instrument name="I"/>'
    )
    music = movement(part(quarters("p")), part(quarters("ff")))
    assert job(music, xml).performance.notes["velocity"].tolist() == [P, FF]


def test_a_voice_that_enters_late_has_the_dynamic_in_force():
    xml = solo().replace('name="Solo"/>', 'name="Solo"><source part="1" startTime="2"/></voice>')
    assert velocities(quarters("pp", "", "", ""), xml=xml) == [PP, PP]
    assert velocities(quarters("pp", "", "", ""), "|", BAR, bars=(2, 2)) == [PP] * 4


def test_a_written_segment_replaces_the_marks_in_its_span_and_holds_until_the_next():
    records = [quarters("p", "", "ff>", "Z"), "|", quarters("", "", "pp", "")]
    assert velocities(*records, xml=solo(segment(1, "m2", 10, 40))) == [P, 10, 20, 30, 40, 40, PP, PP]


def test_a_written_segment_applies_on_every_pass():
    assert (
        velocities(quarters("p", "", "", ""), "mheavy2         :|", xml=solo(segment(2, "end", 10)))
        == [P, P, 10, 10] * 2
    )


def test_the_ensemble_file_overrides_the_table_of_levels():
    assert velocities(quarters("p", "f"), xml=solo(top='<dynamics><level name="p" velocity="30"/></dynamics>')) == [
        30,
        F,
    ]


def test_a_custom_contour_is_unrolled_like_the_built_in_ones():
    performance = played(
        BAR,
        "mheavy2         :|",
        plain=True,
        xml=solo(segment(0, "end", 100, 1600, 'name="Cutoff" mode="EXPONENTIAL"')),
    )
    assert performance.values(performance.notes, 0, "Cutoff", "onset").tolist() == pytest.approx(
        [100, 200, 400, 800] * 2
    )
    assert performance.values(performance.notes, 0, "Cutoff", "release").tolist() == pytest.approx(
        [200, 400, 800, 1600] * 2
    )


@pytest.mark.parametrize(
    ("records", "warning"),
    [
        ([OPEN, *BAR], "14: this wedge is never closed"),
        ([direction("DH", "cresc."), *BAR], "14: these dashes are never closed"),
        ([*BAR, OPENED], "18: this wedge ends but was never started"),
        ([direction("G", "p"), *quarters("f")], '15: "f" stands at the same time as another dynamic on line 14'),
        ([note("C5", 4, "f", staff=1), "back   4", note("C3", 4, "p", staff=2)], '16: "p" stands at the same time'),
        (quarters("(", ""), "14: this slur is never closed"),
    ],
)
def test_marks_that_conflict_or_never_close_get_a_warning(records, warning):
    assert warnings(records)[0].startswith(warning)


@pytest.mark.parametrize("seed", range(150))
def test_no_crescendo_gets_softer_and_the_contour_stays_in_bounds(seed):
    rng = random.Random(seed)
    records, ramps, dynamics = [], [], []
    for bar in range(12):
        sense, kind = rng.choice([1, -1]), rng.choice(["wedge", "word", "dashes", "none"])
        marks = [rng.choice(["", "", "", "", "", "", "Z", ">", "pppp", "p", "mf", "f", "ffff", "fp"]) for _ in range(4)]
        dynamics += [4 * bar + beat for beat, mark in enumerate(marks) if mark not in ("", "Z", ">")]
        words = "cresc." if sense > 0 else "dim."
        start, stop = {
            "wedge": ([OPEN], [OPENED]) if sense > 0 else ([CLOSE], [CLOSED]),
            "word": ([direction("D", words)], []),
            "dashes": ([direction("DH", words)], [direction("J")]),
            "none": ([], []),
        }[kind]
        records += [*start, *quarters(*marks), *stop, "|"]
        ramps += [(4 * bar, sense)] * (kind != "none")
    low, high = rng.choice([(0, 127), (40, 100), (0.1, 1)])
    mode = "EXPONENTIAL" if low and seed % 2 else "LINEAR"
    bounds = f"<default>{high}</default><minValue>{low}</minValue><maxValue>{high}</maxValue>"
    contour = f'<contour name="Velocity" mode="{mode}">{bounds}</contour>'
    performance = played(records, xml=solo(contour))
    curve = performance.contours[0]["Velocity"]
    everything = np.concatenate((curve.at(np.linspace(0, 48, 500)), performance.notes["velocity"]))
    assert low <= everything.min() and everything.max() <= high
    assert ramps
    for start, sense in ramps:
        end = min([start + 4, *(time for time in dynamics if time > start)])
        assert (sense * np.diff(curve.at(np.linspace(start, end, 30, endpoint=False))) >= -1e-9).all()


@pytest.mark.parametrize(("words", "alone"), [("mezza voce", MP), ("sotto voce", PP), ("mezzo voce", MP)])
def test_a_written_dynamic_wins_over_words_about_the_voice(words, alone):
    assert velocities(direction("D", words), quarters("")) == [alone]
    assert velocities(direction("D", words), quarters("p")) == [P]
    assert velocities(direction("D", words), direction("G", "p"), quarters("")) == [P]
    assert velocities(direction("D", f"{words} p"), quarters("")) == [P]
    assert warnings(direction("D", words), quarters("p")) == []
