"""Giving each voice its music: by source, by name, and by order."""

import re
from collections.abc import Sequence
from math import ceil
from pathlib import PurePath

from ensemble import limits
from ensemble.arrange.times import Timeline
from ensemble.config.casting import cast
from ensemble.config.model import Ensemble, Source, Voice
from ensemble.diagnostics import Report
from ensemble.score import Origin, Part, Score
from ensemble.text import name_key, nearest


def bind(ensemble: Ensemble, timeline: Timeline) -> dict[int, list[Origin]]:
    """What each voice takes, by the voice's id and in order of start."""
    score, report = timeline.score, timeline.report
    origins = {
        voice.id: [origin for source in voice.sources for origin in _sourced(source, timeline)]
        for voice in ensemble.voices
    }
    report.stop_on_error()
    _bind_the_rest(ensemble, score, origins, report)
    _check_coverage(ensemble, score, [origin for some in origins.values() for origin in some], report)
    roles = cast(score)

    def placed(origin: Origin, voice: Voice) -> Origin:
        instrument = ensemble.instruments[voice.instruments[0] if origin.instrument is None else origin.instrument]
        return origin._replace(foreign=not roles[origin.position].stays_on(instrument))

    return {
        voice.id: sorted((placed(origin, voice) for origin in origins[voice.id]), key=lambda origin: origin.start)
        for voice in ensemble.voices
    }


def _whole(score: Score, position: int, staff: int | None = None) -> Origin:
    label = score.parts[position].label
    shared = sum(part.label == label for part in score.parts) > 1
    name = f"part {position + 1}" if not label else f"{label} (part {position + 1})" if shared else label
    return Origin(position, name, 0, score.length, staff)


def _sourced(source: Source, timeline: Timeline) -> list[Origin]:
    score, report, file = timeline.score, timeline.report, timeline.file
    positions = _positions(source.part, score)
    if len(positions) != 1:
        close = nearest(source.part, (part.label for part in score.parts))
        problem = f'{"several parts are" if positions else "no part is"} called "{source.part}"'
        advice = (
            "give its position" if positions else f'did you mean "{close}"?' if close else "give a name or position"
        )
        report.error(file, source.line, problem, f"{advice} (the parts are {_listed(score, range(len(score.parts)))})")
        return []
    part = score.parts[positions[0]]
    span = timeline.span("source", source.start, source.end, source.line)
    if span is None:
        return []
    if source.staff is not None and source.staff > part.staves:
        problem = f"{_described(score, positions[0])} has no staff {source.staff}"
        report.error(file, source.line, problem, f"choose from 1 to {part.staves}")
    if source.track is not None:
        tracks = sorted({note.track for note in part.notes})
        if not any(part.plays(source.track, track) for track in tracks):
            problem = f"{_described(score, positions[0])} has no track {source.track}"
            report.error(file, source.line, problem, f"choose from {', '.join(str(track or 1) for track in tracks)}")
    return [
        _whole(score, positions[0], source.staff)._replace(
            start=ceil(span[0]),
            end=min(ceil(span[1]), score.length),
            track=source.track,
            transpose=source.transpose,
            octave=source.octave,
            instrument=source.instrument,
        )
    ]


def _positions(name: str, score: Score) -> list[int]:
    """The parts that `name` may mean. An exact name comes first, then a position, a loose name, and a file name."""
    parts, key = score.parts, name_key(name)
    number = int(name) if re.fullmatch(r"[0-9]{1,6}", name) else 0
    tests = (
        lambda index: parts[index].label == name,
        lambda index: str(index + 1) == name,
        lambda index: key and name_key(parts[index].name) == key,
        lambda index: key and key in map(name_key, _file_names(parts[index])),
        lambda index: index + 1 == number,
    )
    for test in tests:
        if found := list(filter(test, range(len(parts)))):
            return found
    return []


def _file_names(part: Part) -> tuple[str, ...]:
    path = PurePath(part.file)
    return part.filename, path.name, path.stem


def _bind_the_rest(ensemble: Ensemble, score: Score, origins: dict[int, list[Origin]], report: Report) -> None:
    """Fill in `origins` for the voices that have no source."""
    sourced = {(origin.position, origin.staff) for some in origins.values() for origin in some}
    by_name: dict[str, list[int]] = {}
    for position, part in enumerate(score.parts):
        by_name.setdefault(name_key(part.name), []).append(position)
    named: set[int] = set()
    waiting: list[Voice] = []
    for voice in sorted((voice for voice in ensemble.voices if not voice.sources), key=lambda voice: voice.id):
        if namesakes := by_name.get(name_key(voice.name) or "\n"):
            position = next((position for position in namesakes if position not in named), namesakes[0])
            named.add(position)
            origins[voice.id].append(_whole(score, position))
        else:
            waiting.append(voice)
    if not waiting:
        return
    unnamed = [position for position in range(len(score.parts)) if position not in named]
    free = [position for position in unnamed if not any(position == taken for taken, _ in sourced)]
    free_staves = [unit for unit in _staves(score, unnamed) if unit not in sourced and (unit[0], None) not in sourced]
    # The last two let a source double a part that is also taken by order.
    choices = ([(at, None) for at in free], free_staves, [(at, None) for at in unnamed], _staves(score, unnamed))
    for units in choices:
        if len(units) == len(waiting):
            for voice, (position, staff) in zip(waiting, units, strict=True):
                origins[voice.id].append(_whole(score, position, staff))
            return
    names = ", ".join(f'"{voice.name}"' for voice in waiting)
    report.fatal(
        ensemble.file,
        waiting[0].line,
        f"cannot pair the voices that are left ({names}) with the parts of {score.name} that are left "
        f"({_listed(score, free) or 'none'})",
        'name each voice after its part, give it a <source part="..."/>, or choose another --group',
    )


def _staves(score: Score, positions: list[int]) -> list[tuple[int, int | None]]:
    counts = ((position, score.parts[position].staves) for position in positions)
    return [(position, staff if count > 1 else None) for position, count in counts for staff in range(1, count + 1)]


def _check_coverage(ensemble: Ensemble, score: Score, origins: list[Origin], report: Report) -> None:
    total = (
        sum(len(score.parts[origin.position].notes) * (origin.end - origin.start) for origin in origins) // score.length
    )
    if total > limits.NOTES:
        problem = f"the voices have about {total:,} notes between them, and the limit is {limits.NOTES:,}"
        report.fatal(ensemble.file, ensemble.voices[-1].line, problem, "use fewer doublings")
    played = {origin.position for origin in origins}
    for position, part in enumerate(score.parts):
        if position not in played:
            problem = f"nobody plays {_described(score, position)}"
            report.warning(
                part.file, part.line, problem, f'add a voice with <source part="{position + 1}"/> to hear it'
            )


def _described(score: Score, position: int) -> str:
    label = score.parts[position].label
    return f'part {position + 1} "{label}"' if label else f"part {position + 1}"


def _listed(score: Score, positions: Sequence[int]) -> str:
    return ", ".join(_described(score, position).removeprefix("part ") for position in positions)


def chosen_voices(ensemble: Ensemble, names: Sequence[str] | None, report: Report) -> tuple[Voice, ...]:
    """The voices that have one of the `names` or ids, or are in such a choir. No names means all."""
    if not names:
        return ensemble.voices
    wanted: set[int] = set()
    for name in names:
        key = name_key(name)
        found = (
            [voice.id for voice in ensemble.voices if name_key(voice.name) == key]
            or [voice.id for voice in ensemble.voices if str(voice.id) == key]
            or [voice.id for voice in ensemble.voices if key in map(name_key, voice.choirs)]
        )
        if not found:
            known = [voice.name for voice in ensemble.voices]
            close = nearest(name, known)
            remedy = f'did you mean "{close}"?' if close else f"choose from {', '.join(known)}"
            report.error(ensemble.file, 0, f'there is no voice or choir "{name}"', remedy)
        wanted.update(found)
    report.stop_on_error()
    return tuple(voice for voice in ensemble.voices if voice.id in wanted)
