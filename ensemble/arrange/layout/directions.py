"""The directions and figures that a passage brings along."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ensemble.arrange.layout.model import Printed, unplaced
from ensemble.arrange.layout.passage import Passage
from ensemble.arrange.layout.transposing import transpose_figures
from ensemble.arrange.model import Arrangement
from ensemble.arrange.technique import instrument_changes
from ensemble.instruments import by_program
from ensemble.score import Direction, Figures, Note, Part
from ensemble.score.ranges import Extent, pair_directions
from ensemble.score.words import read_words

#: What concerns the whole score, whichever part states it.
_SHARED = frozenset(
    {"heading", "rehearsal", "segno", "sound-tempo", "sound-da-capo", "sound-segno", "sound-repeat", "sound-fine"}
)
_BOWING = re.compile(r"(?i)(pizz(icato)?|(coll?'? ?)?arco)\.?")
_LINES = ("wedge-", "dashes-", "pedal-", "shift-")


def cut_directions(passage: Passage) -> Iterator[Direction]:
    """All but the lines. What is in force at the passage's start is stated again."""
    part, start, end = passage.part, passage.start, passage.end
    inside = (found for found in part.directions if _inside(found, start, end, part.length))
    restated = list(_in_force(passage))
    moved = {(found.line, found.text) for found in restated}
    for found in (
        *restated,
        *(found for found in inside if (found.line, found.text) not in moved),
        *_left_behind(passage),
    ):
        if not found.kind.startswith(_LINES):
            yield from _placed(passage, found)


def cut_lines(passage: Passage) -> Iterator[Extent]:
    """Wedges, dashes, pedals and octave shifts, shortened to the passage and to begin with its first note."""
    start, end = _entry(passage) if passage.start else 0, passage.end
    for opening, closing in pair_directions(passage.part)[0]:
        if (opening.time < end and start < min(closing.time, end)) or start <= opening.time == closing.time < end:
            for placed in _placed(passage, opening._replace(time=max(opening.time, start))):
                closes = closing.closing or closing.time >= end
                hints = closing.hints if placed.hints == opening.hints else ()
                stop = closing._replace(time=min(closing.time, end), closing=closes, hints=hints)
                yield Extent(placed, stop._replace(staff=placed.staff, track=placed.track))


def _inside(found: Direction, start: int, end: int, length: int) -> bool:
    if found.closing or found.time >= length:
        return start < found.time <= end
    return start <= found.time < end


def _placed(passage: Passage, found: Direction) -> Iterator[Direction]:
    """The direction on the staff of the first seat that it concerns, if any."""
    if passage.keeps_staves and not passage.transposed:
        yield found
        return
    shares = [share for share in passage.shares if not found.track or share.strand.has_track(found.track)]
    own = [share for share in shares if share.strand.staff in (None, found.staff)]
    for share in (own or (shares if found.kind not in ("shift-up", "shift-down", "tie-stop") else []))[:1]:
        yield found._replace(staff=passage.staff(share, found.staff), hints=unplaced(found.hints))


def _left_behind(passage: Passage) -> Iterator[Direction]:
    """A dynamic is for both hands, or both players, even where it is attached to a note that is not taken."""
    strand = passage.shares[0].strand
    if passage.complete:
        return
    own = {time for time, _ in levels(strand.directions, strand.notes)}
    for time, level in levels((), passage.part.notes):
        if passage.start <= time < passage.end and time not in own:
            yield Direction(time, passage.part.line, "dynamic", level, staff=strand.staff or 1)


def _entry(passage: Passage) -> int:
    """The time of the passage's first note, or its end if it has none."""
    onsets = (note.onset for share in passage.shares for note in share.strand.notes if note.pitch)
    return min((onset for onset in onsets if passage.start <= onset < passage.end), default=passage.end)


def _in_force(passage: Passage) -> Iterator[Direction]:
    """The dynamic and the pizzicato that hold at the passage's first note, and the words of dashes that it cuts."""
    if not passage.start:
        return
    share, entry = passage.shares[0], _entry(passage)
    if entry == passage.end:
        return
    words = [found for found in share.strand.directions if found.kind == "words" and found.time <= entry]
    cut = {start.line for start, stop in pair_directions(passage.part)[0] if start.time < entry < stop.time}
    dashed = [found._replace(time=entry) for found in words if found.line in cut]
    earlier = [pair for pair in levels(share.strand.directions, passage.part.notes) if pair[0] <= entry]
    time, level = max(earlier, key=lambda pair: pair[0], default=(entry, ""))
    staff = share.strand.staff or 1
    if time < passage.start and not any(level_after(found.text) for found in dashed):
        yield Direction(entry, passage.part.line, "dynamic", level, staff=staff)
    bowing = next((found for found in reversed(words) if read_words(found.text).technique), None)
    if bowing and bowing.time < passage.start and read_words(bowing.text).technique == "pizzicato":
        yield Direction(entry, bowing.line, "words", "pizz.", above=True, staff=staff)
    yield from dashed


def levels(directions: Sequence[Direction], notes: Sequence[Note]) -> Iterator[tuple[int, str]]:
    """Each dynamic that sets a level, with its time."""
    texts = [(found.time, found.text) for found in directions if found.kind in ("dynamic", "words")]
    texts += [(note.onset, mark.value) for note in notes for mark in note.marks if mark.kind == "dynamic"]
    return ((time, level) for time, text in texts if (level := level_after(text)))


def level_after(text: str) -> str:
    """The dynamic that `text` leaves in force: "p" for "fp", and none for "sf"."""
    level = re.search(r"(?:^m?f+|m?p+)$", read_words(text).dynamic)
    return level[0] if level else ""


def playable(part: Part, arrangement: Arrangement, printed: Printed) -> Part:
    """The part without "pizz." and "arco", if the ensemble has given it to instruments without strings."""
    instruments = arrangement.ensemble.instruments
    voices = [seat.player.voice for seat in printed.seats]
    own = [instruments[index] for voice in voices for index in voice.instruments]
    if any(by_program(found.program).family in ("Strings", "Plucked") for found in own):
        return part
    if not any(voice.sources for voice in voices):
        return part
    kept = tuple(found for found in part.directions if not _BOWING.fullmatch(found.text))
    return replace(part, directions=kept) if len(kept) < len(part.directions) else part


def instrument_calls(arrangement: Arrangement, printed: Printed, part: Part) -> Iterator[Direction]:
    """Words for a change of instrument that comes with a new source, where the score has none by its first note."""
    instruments = arrangement.ensemble.instruments
    worded = {found.time for found in part.directions if found.kind == "words" and read_words(found.text).technique}
    for player, staff, _ in printed.seats:
        entries = {max(strand.start, arrangement.start) for strand in player.strands} - {0}
        changes = instrument_changes(arrangement, player) if entries else []
        taken = {max(time, arrangement.start): index for time, index in changes if time < arrangement.end}
        before = instruments[player.voice.instruments[0]]
        for time, index in taken.items():
            after = instruments[index]
            if time in entries and after is not before:
                onsets = (note.onset for note in part.notes if note.pitch and note.onset >= time)
                if worded.isdisjoint((time, min(onsets, default=time))):
                    call = "pizz." if after.technique else "arco" if before.technique else after.name
                    yield Direction(time, after.line, "words", call, above=True, staff=staff)
            before = after


def cut_figures(passage: Passage) -> Iterator[Figures]:
    """Figures go with the bass: the lowest staff, or the whole part. A note that is not taken leaves none."""
    part = passage.part
    if not part.figures or not (passage.complete or any(share.strand.staff == part.staves for share in passage.shares)):
        return
    bass = sorted(
        (note for note in part.notes if note.kind == "note"),
        key=lambda note: (note.onset, -note.pitch.key if note.pitch else 0),
    )
    index = 0
    for figures in part.figures:
        while index + 1 < len(bass) and bass[index + 1].onset <= figures.time:
            index += 1
        cut_off = bass and bass[index].onset < passage.start and figures.time < bass[index].end
        if passage.start <= figures.time < passage.end and not cut_off:
            cut = figures._replace(duration=min(figures.duration, passage.end - figures.time))
            yield transpose_figures(cut, bass[index].pitch if bass else None, passage.spelling(figures.time))


def unplayed(sources: Sequence[Part], printed: Sequence[Part], start: int, end: int) -> list[Direction]:
    """What concerns the whole score and is in no printed part, because nobody plays its part at the time."""
    present = {(found.time, found.kind) for part in printed for found in part.directions if _is_shared(found)}
    lost: dict[tuple[int, str], Direction] = {}
    for part in sources:
        for found in part.directions:
            if (
                _is_shared(found)
                and (found.time, found.kind) not in present
                and _inside(found, start, end, part.length)
            ):
                lost.setdefault((found.time, found.kind), found._replace(staff=1, track=0))
    return list(lost.values())


def _is_shared(found: Direction) -> bool:
    if found.kind != "words":
        return found.kind in _SHARED
    meaning = read_words(found.text)
    return bool(meaning.is_tempo or meaning.jump or meaning.landmark)
