import random
from fractions import Fraction
from itertools import combinations

import pytest

from ensemble.diagnostics import EnsembleError
from tests.config.loading import clean, refused, small, warned
from tests.support import ensemble_xml


def contour(body="", name="Tone", attributes=""):
    return f'<contour name="{name}" {attributes}>{body}</contour>'


def bounds(low, high):
    return f"<minValue>{low}</minValue><maxValue>{high}</maxValue>"


def control(kind, name="Tone", body=""):
    return f'<midi><control type="{kind}"><contour>{name}</contour>{body}</control></midi>'


def voice(choir, top=""):
    return clean(small(top, choir)).voices[0]


def segments(*spans):
    return contour("".join(f'\n<segment startTime="{a}" endTime="{b}" startValue="1"/>' for a, b in spans))


def nested(outer, inner):
    choirs = f'<choir name="All">{outer}<voice name="A"/>\n<choir name="Few">{inner}<voice name="B"/></choir></choir>'
    return ensemble_xml(f"{choirs}<instrument/>")


def test_a_voice_without_a_velocity_contour_gets_the_articles():
    found = voice("").velocity
    assert (found.minimum, found.maximum, found.max_exclusive, found.default) == (0, 128, True, 90)
    assert (found.min_export, found.max_export) == (500, 10000)


def test_a_voice_has_the_contours_of_all_the_choirs_around_it():
    outer, inner = clean(nested(contour(name="Velocity"), contour())).voices
    assert [one.name for one in outer.contours] == ["Velocity"]
    assert [one.name for one in inner.contours] == ["Velocity", "Tone"]
    assert inner.velocity is outer.velocity
    assert inner.choirs == ("All", "Few")


def test_the_innermost_contour_of_a_name_wins_and_outer_controls_follow_it():
    _, inner = clean(nested(contour() + control("Modulation"), contour("<default>7</default>"))).voices
    assert [one.contour.default for one in inner.controls if one.number == 1] == [7]


def test_an_inner_contour_that_hides_segments_is_a_warning():
    (found,) = warned(nested(contour('<segment startTime="0" endTime="4" startValue="1"/>'), contour()))[1]
    assert (found.line, "hides the segments" in found.message) == (3, True)


def test_a_contour_whose_name_is_nearly_a_roles_is_a_warning():
    (found,) = warned(small(choir=contour(name="Velocty")))[1]
    assert found.message.endswith('did you mean "Velocity"?')
    clean(small(choir=contour(name="Velocity 2") + contour(name="Density")))


def test_an_id_cannot_recur_in_a_choir_within():
    (found,) = refused(nested(contour(attributes='id="3"'), contour(name="Other", attributes='id="3"')))
    assert (found.line, "independent" in found.message) == (3, True)


def test_a_control_cannot_reach_into_a_choir_within():
    (found,) = refused(nested(control("Modulation"), contour()))
    assert 'no contour "Tone" in scope in choir "All"' in found.message


def test_supplied_ids_and_indexes_avoid_the_stated_ones():
    found = voice(contour(name="A") + contour(name="B", attributes='id="1" index="1"')).contours
    assert len({0, *(one.id for one in found)}) == len({0, *(one.index for one in found)}) == 4


def test_a_control_gives_a_contour_its_role_whatever_the_names():
    found = voice(contour(name="Force") + contour(name="Velocity") + control("Velocity", "Force"))
    assert found.velocity.name == "Force"
    assert voice(contour() + control("PitchBend")).bend.name == "Tone"
    assert voice(contour(name="PitchBend") + control("Modulation", "PitchBend")).bend is None


def test_a_name_gives_a_contour_its_role_and_its_control():
    found = voice(contour(name="pitch bend"), top="<midi><pitchBendRange>12</pitchBendRange></midi>")
    (bend,) = [one for one in found.controls if one.kind == "bend"]
    assert bend.contour is found.bend
    assert (bend.offset, bend.offset + bend.factor * 1200) == pytest.approx((8192, 16384))


@pytest.mark.parametrize(
    ("kind", "target"),
    [
        ("Expression", ("controller", 11)), ("sustain pedal", ("controller", 64)), ("Brightness", ("controller", 74)),
        ("20", ("controller", 20)), ("0", ("controller", 0)), ("Aftertouch", ("pressure", 0)),
    ],
)  # fmt: skip
def test_a_control_spreads_its_contours_bounds_over_midis(kind, target):
    found = voice(contour(bounds(-1, 3)) + control(kind)).controls[0]
    assert (found.kind, found.number) == target
    assert [found.offset + found.factor * value for value in (-1, 3)] == pytest.approx([0, 127])


def test_a_stated_offset_and_factor_are_taken_literally():
    found = voice(contour(bounds(0, 1)) + control("Pan", body="<offset>5</offset><factor>-2</factor>")).controls[0]
    assert (found.offset, found.factor) == (5, -2)


@pytest.mark.parametrize(("low", "high"), [(0, 1), (0, 100), (20, 127), (-60, 0)])
def test_forte_is_sent_as_90_whatever_the_velocity_contours_bounds(low, high):
    found = voice(contour(bounds(low, high), "Velocity") + control("Expression", "Velocity"))
    assert [one.offset + one.factor * found.velocity.default for one in found.controls] == pytest.approx([90, 90])


def test_a_control_can_send_tempo():
    ensemble = clean(small(choir=control("Modulation", "Tempo")))
    assert ensemble.voices[0].controls[0].contour is ensemble.tempo
    assert ensemble.tempo not in ensemble.voices[0].contours


@pytest.mark.parametrize(
    ("choir", "default"),
    [
        (contour(), 0), (contour(bounds(2, 4)), 2), (contour(attributes='mode="EXPONENTIAL"'), 1),
        (contour(bounds(0, 4) + "<minExclusive>true</minExclusive>"), 2),
        (contour(bounds(0, 1)) + control("Expression"), 1), (contour(bounds(-1, 1)) + control("Pan"), 0),
    ],
)  # fmt: skip
def test_a_default_left_out_is_neutral_and_within_bounds(choir, default):
    assert voice(choir).contours[0].default == default


def test_times_are_exact():
    found = voice(segments(("25/2", "12.6"), ("m5b2.5", "M6"), ("m7 b4/3", "END"))).contours[0].segments
    assert [(time.quarters, time.bar, time.beat) for one in found for time in (one.start, one.end)] == [
        (Fraction(25, 2), None, 1), (Fraction(63, 5), None, 1), (None, 5, Fraction(5, 2)), (None, 6, 1),
        (None, 7, Fraction(4, 3)), (None, None, 1),
    ]  # fmt: skip


def test_a_segment_is_flat_and_meets_its_neighbours_unless_it_says_otherwise():
    body = '<segment startValue="1"/><segment startTime="m3" endTime="m5" startValue="2"/><segment startValue="3"/>'
    found = [(one.start.text, one.end.text, one.end_value) for one in voice(contour(body)).contours[0].segments]
    assert found == [("0", "m3", 1), ("m3", "m5", 2), ("m5", "end", 3)]


@pytest.mark.parametrize(("first", "last"), [(0, 1), (1, 0), (-1, 1), ("1e-320", 1)])
def test_an_exponential_segment_cannot_touch_or_cross_zero(first, last):
    body = f'<segment startValue="{first}" endValue="{last}"/>'
    (found,) = refused(small(choir=contour(body, attributes='mode="EXPONENTIAL"')))
    assert "exponential" in found.message


@pytest.mark.parametrize(
    "spans",
    [
        [("m1", "m3"), ("m2b4", "m5")], [("0", "m3"), ("m2", "m5")], [("4", "end"), ("9", "m8")],
        [("m2", "8"), ("m2b1", "m3")], [("0", "end"), ("0", "end")],
    ],
)  # fmt: skip
def test_segments_that_overlap_under_any_score_are_refused(spans):
    (found,) = refused(small(choir=segments(*spans)))
    assert (found.line, "overlaps the one on line 5" in found.message) == (6, True)


def test_bars_against_quarters_are_left_to_the_score():
    assert len(voice(segments(("m2", "m9"), ("3", "5"))).contours[0].segments) == 2


def test_random_segments_are_refused_exactly_when_two_share_a_moment():
    rng, outcomes = random.Random(2), set()
    for _ in range(300):
        spans = [(start, start + rng.randint(1, 6)) for start in rng.choices(range(24), k=3)]
        spell = rng.choice([lambda t: f"{t}/3", lambda t: t / 4, lambda t: f"m{t // 4}b{t % 4 + 1}"])
        try:
            overlap = not warned(small(choir=segments(*((spell(a), spell(b)) for a, b in spans))))
        except EnsembleError:
            overlap = True
        assert overlap == any(a < d and c < b for (a, b), (c, d) in combinations(spans, 2)), spans
        outcomes.add(overlap)
    assert outcomes == {True, False}
