"""An arrangement as notation: a `Score` again, with a part for each part that is printed."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from ensemble.arrange.layout.attributes import arrange_attributes, source_clefs, stated_clef
from ensemble.arrange.layout.directions import cut_figures, instrument_calls, playable, unplayed
from ensemble.arrange.layout.excerpt import cut_barlines, moved_back, standing_alone
from ensemble.arrange.layout.model import Bracket, Layout, Printed, Seat
from ensemble.arrange.layout.notes import draw_notes, gather_notes
from ensemble.arrange.layout.passage import Passage, find_passages
from ensemble.arrange.layout.seating import find_brackets, seat_players
from ensemble.arrange.layout.segments import tempo_words, with_dynamics
from ensemble.arrange.layout.sharing import share_directions
from ensemble.arrange.model import Arrangement
from ensemble.diagnostics import Report
from ensemble.score import Direction, Part
from ensemble.score.engraving import add_accidentals

__all__ = ["Bracket", "Layout", "Printed", "Seat", "lay_out"]


def lay_out(arrangement: Arrangement, report: Report) -> Layout:
    """A source part that is printed whole and as it is comes through as the same object, apart from its name."""
    source = arrangement.score
    seated, parts = [], []
    for printed in seat_players(arrangement):
        passages = find_passages(arrangement, printed)
        if _stands(arrangement, printed, passages):
            part = passages[0].part
        else:
            part, owners = _arranged(arrangement, printed, passages)
            printed = replace(printed, owners=owners)
        seated.append(printed)
        part = _with(playable(part, arrangement, printed), instrument_calls(arrangement, printed, part))
        parts.append(with_dynamics(_named(part, printed), printed, arrangement))
    if not parts:
        report.fatal(arrangement.ensemble.file, 0, "no voice is left to print", "give the ensemble a voice")
    lost = unplayed(source.parts, parts, arrangement.start, arrangement.end)
    parts[0] = _with(parts[0], (*lost, *tempo_words(arrangement)))
    printed_parts = tuple(moved_back(part, arrangement.start) for part in standing_alone(parts, arrangement))
    same = len(parts) == len(source.parts) and all(a is b for a, b in zip(printed_parts, source.parts, strict=True))
    score = source if same else replace(source, parts=printed_parts)
    return Layout(score, tuple(seated), find_brackets(arrangement.ensemble.choirs, seated), arrangement.start)


def _staves(printed: Printed) -> int:
    declared = len(printed.settings.staves) if printed.settings else 0
    return max(declared, *(seat.staff + seat.staves - 1 for seat in printed.seats))


def _stands(arrangement: Arrangement, printed: Printed, passages: Sequence[Passage]) -> bool:
    """Whether the printed part is one source part, whole and unchanged."""
    if len(passages) != 1 or arrangement.start or arrangement.end < arrangement.score.length:
        return False
    (passage,) = passages
    whole = not passage.start and passage.end >= passage.part.length
    return whole and len(passage.shares) == len(printed.seats) and _looks_the_same(printed, passage)


def _looks_the_same(printed: Printed, passage: Passage) -> bool:
    """Whether the notes keep their places on the staves, and so their stems."""
    part = passage.part
    if not passage.keeps_staves or _staves(printed) != part.staves or passage.transposed:
        return False
    if passage.transposition is not None and passage.shares[0].strand.transpose:
        return False
    stated = ((stated_clef(printed, staff), source_clefs(part, staff)) for staff in range(1, part.staves + 1))
    return all(clef is None or (own and own[0][1] == clef) for clef, own in stated)


def _arranged(arrangement: Arrangement, printed: Printed, passages: Sequence[Passage]) -> tuple[Part, tuple[int, ...]]:
    score, staves = arrangement.score, _staves(printed)
    # The bar lines must reach the end, so a source part that stops short cannot give them.
    model = max((*(passage.part for passage in passages[:1]), *score.parts), key=lambda part: part.length)
    origin = passages[0].part if passages else model
    notes, owners = gather_notes(arrangement, printed, passages, staves)
    part = replace(
        origin,
        length=arrangement.end,
        notes=tuple(notes),
        attributes=arrange_attributes(arrangement, printed, passages, model, notes, staves),
        directions=_in_order(share_directions(passages, owners)),
        barlines=cut_barlines(model, arrangement),
        figures=tuple(sorted({found.time: found for passage in passages for found in cut_figures(passage)}.values())),
        comments=(),
    )
    restem = len(passages) != 1 or not _looks_the_same(printed, passages[0])
    drawn = draw_notes(part, score, restem, arrangement.ensemble.notation.shortest)
    return replace(part, notes=tuple(add_accidentals(drawn, score.bars, part.attributes))), owners


def _with(part: Part, directions: Iterable[Direction]) -> Part:
    added = tuple(directions)
    return replace(part, directions=_in_order((*part.directions, *added))) if added else part


def _in_order(directions: Iterable[Direction]) -> tuple[Direction, ...]:
    """By time, and only once what several voices on a staff have in common."""
    unique: dict[object, Direction] = {}
    for found in directions:
        unique.setdefault((found.time, found.kind, found.text, found.value, found.staff, found.track), found)
    return tuple(sorted(unique.values(), key=lambda found: found.time))


def _named(part: Part, printed: Printed) -> Part:
    """A part keeps the name that its voice has only copied and perhaps numbered, or never had."""
    voice = printed.seats[0].player.voice
    if printed.settings and printed.settings.name:
        name = printed.settings.name
    elif len(printed.seats) > 1:
        name = part.label or (voice.choirs or (voice.name,))[-1]
    elif not voice.sources and part.label in ("", re.sub(r" \d+$", "", voice.name)):
        return part
    else:
        name = voice.name
    return part if name == part.label else replace(part, name=name)
