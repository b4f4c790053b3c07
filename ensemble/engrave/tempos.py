"""The tempo on the page: as values for programs that play it, and as words and metronome marks for players."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ensemble.config.model import Contour
from ensemble.engrave.model import TempoMark
from ensemble.engrave.segments import legible
from ensemble.score import NOTE_VALUES, Direction, Meaning, Metronome, Score
from ensemble.score.editing import with_added
from ensemble.score.meaning import DOT, NOTE_SIGNS
from ensemble.score.ramps import covered, ramp_at, ramps_between


def has_own_tempos(score: Score, contour: Contour) -> bool:
    return not (score.retimed or score.tempo_segments or contour.default != 1 or score.excerpt is not None)


def tempo_marks(score: Score, contour: Contour) -> tuple[TempoMark, ...]:
    """The tempo with which each place is first played, wherever it changes.

    Notation has no gradual tempo. A ramp of the score's own has its mean, and otherwise it is a step on every beat.
    """
    firsts = (ramps_between(score.beat, at, at + end - start, start) for start, end, at in score.path.firsts)
    beat = [ramp for some in firsts for ramp in some]
    times = {round(ramp.start) for ramp in beat}
    # A list of tempos overrules the words, which a program that reads the page would follow.
    overruled = (one for part in score.parts if score.listed_tempos for one in part.directions if one.meaning.is_tempo)
    worded = {found.time for found in overruled if not found.meaning.tempo_ramp}
    times |= worded
    if not has_own_tempos(score, contour):
        # These words no longer say what the tempo is, so it is stated with each of them.
        worded = {found.time for part in score.parts for found in part.directions if found.meaning.is_tempo}
        times |= worded | {round(time) for ramp in score.tempo_segments for time in ramp[:2]}
        if any(ramp.first != ramp.last for ramp in (*beat, *score.tempo_segments)):
            steps = (range(bar.start, bar.end, max(int(bar.metre.pulse[1] * score.divisions), 1)) for bar in score.bars)
            times.update(*steps)
    inside = sorted(time for time in times if time < score.length)
    marks: list[TempoMark] = []
    for time, end in zip(inside, [*inside[1:], score.length], strict=True):
        middle = (time + end) / 2
        tempo = round(60 / (ramp_at(beat, middle) or beat[0]).at(middle), 6) * _factor(score, contour, middle)
        before = [marks[-1]] if marks else []
        if time in score.path.detours:
            before += [mark for mark in marks if mark.time < score.path.detours[time]][-1:]
        if not before or time in worded or any(mark.quarters_a_minute != tempo for mark in before):
            marks.append(TempoMark(time, tempo))
    return tuple(marks)


def _factor(score: Score, contour: Contour, time: float) -> float:
    ramp = ramp_at(score.tempo_segments, time)
    return ramp.at(time) if ramp else contour.default


def with_tempo_words(score: Score, contour: Contour, tempos: Sequence[TempoMark]) -> Score:
    """The score with words for the Tempo contour, and a metronome mark for each steady tempo that is not its own."""
    if not (score.retimed or score.tempo_segments or contour.default != 1):
        return score
    parts = [with_added(score.parts[0], _words(score, contour)), *score.parts[1:]]
    segments = score.tempo_segments
    times = {round(ramp.start) for ramp in segments if ramp.first == ramp.last} | {
        round(one.end) for one in covered(segments)
    }
    stated = {0, *(found.time for part in parts for found in part.directions if found.meaning.sets_tempo)}
    times |= {time for time in stated if score.retimed or _factor(score, contour, time) != 1}
    times -= {round(ramp.start) for ramp in segments if ramp.first != ramp.last}
    marks = {time: _metronome(score, time, tempo) for time, tempo in tempos if time in times}
    headed = {found.time for part in parts for found in part.directions if _heads(found)}
    worded = {found.time: found for found in parts[0].directions if found.meaning.is_tempo and found.time not in headed}

    def marked(found: Direction) -> Direction:
        if found.time not in marks or not (_heads(found) or worded.get(found.time) is found):
            return found
        old = found.meaning.metronome  # the source's own figure no longer holds
        mark = marks[found.time]._replace(before=old.before if old else found.text and f"{found.text} ")
        text = f"{mark.before}{NOTE_SIGNS[mark.unit]}{DOT * mark.dotted} = {mark.figure}"
        return found._replace(text=text, meaning=found.meaning._replace(metronome=mark))

    unheaded = (time for time in marks if time not in headed and time not in worded)
    parts[0] = with_added(parts[0], (Direction(time, contour.line, "heading", above=True) for time in unheaded))
    return replace(score, parts=tuple(replace(part, directions=tuple(map(marked, part.directions))) for part in parts))


def _heads(found: Direction) -> bool:
    return (found.kind == "heading" or found.meaning.sets_tempo) and not found.look.hidden


def _metronome(score: Score, time: int, tempo: float) -> Metronome:
    beat = score.bar_at(time).metre.pulse[1]
    unit = next((name for name in NOTE_SIGNS if NOTE_VALUES[name] <= beat), "16th")
    dotted = beat.numerator == 3
    rate = max(round(tempo / Metronome(unit, dotted, 1, "").quarters_a_minute), 1)
    return Metronome(unit, dotted, rate, str(rate))


def _words(score: Score, contour: Contour) -> Iterator[Direction]:
    """For the contour's ramps, and for the steps after its opening value."""
    value = contour.default
    for start, _, first, last, _ in legible(score.tempo_segments, [], score):
        words = []
        if first != value and start > 0:
            words.append("a tempo" if first == contour.default else "più mosso" if first > value else "meno mosso")
        if first != last:
            words.append("accel." if last > first else "rit.")
        if words:
            meaning = Meaning(tempo_ramp=last / first) if first != last else Meaning(tempo_step=first / value)
            yield Direction(int(start), contour.line, "words", ", ".join(words), above=True, meaning=meaning)
        value = last
