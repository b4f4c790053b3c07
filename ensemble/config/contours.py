"""A contour: its bounds, its default and its segments."""

import math
from dataclasses import replace
from itertools import pairwise
from typing import Literal

from ensemble.config.faults import Faults, quoted
from ensemble.config.model import Contour, Segment
from ensemble.config.schema import folded
from ensemble.config.tree import Node
from ensemble.config.values import Point, check_span, read_time

Role = Literal["tempo", "velocity", "bend", ""]

#: The article's Velocity contour, for voices that have none.
VELOCITY = Contour("Velocity", 1, 1, False, 90.0, 0.0, 128.0, False, True, 500.0, 10000.0)
#: Tempo factors that never end, and that were meant as quarters a minute.
_SLOWEST, _LIKE_A_METRONOME = 1e-6, 30
#: Two ends with a smaller product have no ratio that a float can hold.
_NEXT_TO_NOTHING = 1e-200


def read_tempo(node: Node, faults: Faults) -> Contour:
    """The contour directly under `ensemble`, which may be absent."""
    name, number = node.value("name", "Tempo"), node.whole("id", None)
    if folded(name) != "tempo" and number != 0:
        problem = f"contour {quoted(name)} stands outside the choirs, where only Tempo may"
        faults.error(node.line, problem, "move it into a <choir>; one choir can hold all the others")
        faults.dropped.add(folded(name))
        node = Node("contour", {}, node.line)
    elif number:
        faults.error(node.line, f"the Tempo contour has id {number}", 'write id="0"')
    tempo = read_contour(node, name, 0, node.whole("index", 0), "tempo", faults)
    values = [
        (tempo.default, node.line_of("default")),
        *((max(one.start_value, one.end_value), one.line) for one in tempo.segments),
    ]
    for value, line in values:
        if value >= _LIKE_A_METRONOME:
            problem = f"Tempo is a factor, so {value:g} plays {value:g} times as fast as the score says"
            faults.warning(line, problem, "write 1 for the score's tempo, and give quarters a minute with --tempo")
            break
    return tempo


def read_contour(
    node: Node, name: str, number: int, index: int, role: Role, faults: Faults, rest: float | None = None
) -> Contour:
    """`rest` is the share of its range at which a controller that the contour drives has no effect."""
    low, high = node.number("minValue", None), node.number("maxValue", None)
    contour = Contour(
        name, number, index,
        exponential=node.value("mode", "EXPONENTIAL" if role == "tempo" else "LINEAR") == "EXPONENTIAL",
        default=0.0,
        minimum=0.0 if low is None and role in ("tempo", "velocity") else low,
        maximum=128.0 if high is None and role == "velocity" else high,
        min_exclusive=node.flag("minExclusive", low is None and role == "tempo"),
        max_exclusive=node.flag("maxExclusive", high is None and role == "velocity"),
        line=node.line,
    )  # fmt: skip
    if node.damaged or not _has_room(contour, node, faults):
        contour = replace(contour, minimum=None, maximum=None)
    default = node.number("default", None)
    if default is None:
        default = _usual_value(contour, role, rest)
    else:
        _check_value(contour, role, "default", default, node.line_of("default"), faults)
    low_export, high_export = _export_range(contour, node, faults)
    segments = _read_segments(node.each("segment"), contour, role, faults)
    return replace(contour, default=default, min_export=low_export, max_export=high_export, segments=segments)


def _has_room(contour: Contour, node: Node, faults: Faults) -> bool:
    if contour.minimum is None or contour.maximum is None or contour.minimum + 1e-9 < contour.maximum:
        return True
    problem = f"contour {quoted(contour.name)} has minValue {contour.minimum:g} and maxValue {contour.maximum:g}"
    faults.error(node.child("maxValue").line or node.line_of("minValue"), problem, "put maxValue above minValue")
    return False


def _usual_value(contour: Contour, role: Role, rest: float | None) -> float:
    """The default of a contour that states none."""
    low, high = contour.minimum, contour.maximum
    if role == "velocity":
        offset, factor = contour.velocity_scale
        value = offset + factor * VELOCITY.default
    elif rest is not None and not role:
        start = low or 0.0
        value = rest * 127 if high is None else min(start + rest * (high - start), _top(contour))
    else:
        value = 1.0 if role == "tempo" or (contour.exponential and not role) else 0.0
    if low is not None and value < _bottom(contour):
        return low if not contour.min_exclusive else low + 1 if high is None else (low + high) / 2
    if high is not None and value > _top(contour):
        return high if not contour.max_exclusive else high - 1 if low is None else (low + high) / 2
    return value


def _bottom(contour: Contour) -> float:
    """The least value within the bounds."""
    if contour.minimum is None:
        return -math.inf
    return math.nextafter(contour.minimum, math.inf) if contour.min_exclusive else contour.minimum


def _top(contour: Contour) -> float:
    if contour.maximum is None:
        return math.inf
    return math.nextafter(contour.maximum, -math.inf) if contour.max_exclusive else contour.maximum


def _check_value(contour: Contour, role: Role, what: str, value: float, line: int, faults: Faults) -> None:
    if role == "tempo" and value < _SLOWEST:
        faults.error(line, f"{what} {value:g} would stop the music", "keep Tempo above 0; 1 is the score's own tempo")
        return
    if value < _bottom(contour):
        wanted = f"{'above' if contour.min_exclusive else 'at least'} {contour.minimum:g}, or lower minValue"
    elif value > _top(contour):
        wanted = f"{'below' if contour.max_exclusive else 'at most'} {contour.maximum:g}, or raise maxValue"
    else:
        return
    faults.error(line, f"{what} {value:g} is outside the bounds of contour {quoted(contour.name)}", f"keep it {wanted}")


def _export_range(contour: Contour, node: Node, faults: Faults) -> tuple[float | None, float | None]:
    low, high = node.number("minExpValue", None), node.number("maxExpValue", None)
    if node.damaged or (low is None and high is None):
        return None, None
    if low is None or high is None:
        given, lacking = ("maxExpValue", "minExpValue") if low is None else ("minExpValue", "maxExpValue")
        faults.warning(node.line_of(given), f"{given} has no effect without {lacking}", f"add <{lacking}>")
    elif low * high < _NEXT_TO_NOTHING:
        problem = f"no exponential range runs from minExpValue {low:g} to maxExpValue {high:g}"
        faults.error(node.line_of("maxExpValue" if low > 0 else "minExpValue"), problem, "keep both above 0")
    elif contour.minimum is not None and contour.maximum is not None:
        return low, high
    elif not (node.value("minValue") and node.value("maxValue")):
        problem = f"contour {quoted(contour.name)} has an export range and no bounds to map to it"
        faults.error(node.line_of("minExpValue"), problem, "give both <minValue> and <maxValue>")
    return None, None


def _read_segments(nodes: list[Node], contour: Contour, role: Role, faults: Faults) -> tuple[Segment, ...]:
    least, most = max(_bottom(contour), _SLOWEST if role == "tempo" else -math.inf), _top(contour)
    segments, starts, ends = [], [], []
    end, end_text = read_time("0", 0, faults), "0"
    for node, after in pairwise([*nodes, Node("segment", {}, 0)]):
        if node.damaged:
            continue
        given, line = node.attributes, node.line
        start_text = given.get("startTime", end_text)
        start = end if start_text == end_text else read_time(start_text, line, faults)
        end_text = given.get("endTime") or after.attributes.get("startTime", "end")
        end = read_time(end_text, line, faults)
        first = float(given["startValue"])
        last = float(given.get("endValue", first))
        if not (least <= first <= most and least <= last <= most):
            for name in ("startValue", "endValue"):
                if name in given:
                    _check_value(contour, role, name, float(given[name]), line, faults)
        elif contour.exponential and first * last < _NEXT_TO_NOTHING and first != last:
            problem = f"an exponential segment cannot run from {first:g} to {last:g}"
            faults.error(line, problem, 'keep both ends on one side of 0, or give the contour mode="LINEAR"')
        if check_span("segment", start, end, line, faults):
            segments.append(Segment(start[0], end[0], first, last, line))
            starts.append(start)
            ends.append(end)
    for unit in sorted({point[1] for point in (*starts, *ends)} - {""} or {""}):
        _check_overlaps(segments, starts, ends, unit, faults)
    return tuple(segments)


def _check_overlaps(segments: list[Segment], starts: list[Point], ends: list[Point], unit: str, faults: Faults) -> None:
    """Compare the times that are in one unit. Between bars and quarters, only a score can tell."""
    units = ("", unit)
    order = sorted((at for at, start in enumerate(starts) if start[1] in units), key=lambda at: starts[at][2])
    reached, holder = (-math.inf, 0.0), 0
    for at in order:
        start, (_, end_unit, end) = starts[at][2], ends[at]
        if start < reached:
            own, other = segments[at], segments[holder]
            problem = (
                f"the segment from {own.start.text} overlaps the one on line {other.line}, "
                f"which runs from {other.start.text} to {other.end.text}"
            )
            faults.error(own.line, problem, "end one where the other starts, or earlier")
        if end_unit not in units:
            # It is still known to cover the moment at which it starts.
            end = (start[0], math.nextafter(start[1], math.inf))
        if end > reached:
            reached, holder = end, at
