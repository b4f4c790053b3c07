"""A `Score` as one multi-part stage 2 file."""

import re
from collections.abc import Iterator, Sequence
from itertools import takewhile

from ensemble.diagnostics import Report
from ensemble.export.musedata.part import body_records, comment_record
from ensemble.readers.musedata.escapes import escape
from ensemble.readers.musedata.native import Extras, Header, MidiAssignment
from ensemble.readers.musedata.sections import SIGNATURE
from ensemble.score import ListedTempo, Part, Score

#: How a header record must not begin, if it is to be taken for text.
_RECORD = re.compile(r"[@&/$]|(?-i:END)|\s*(?:group memberships?\s*:|WK[#n]?:)|a {15}", re.IGNORECASE)


def extras_of(score: Score) -> Extras:
    return score.native if isinstance(score.native, Extras) else Extras()


def _header_of(part: Part, score: Score) -> Header:
    if isinstance(part.native, Header):
        return part.native
    return Header(score.rights, source=score.source, work_title=score.work_title, movement_title=score.movement_title)


def write_text(score: Score, report: Report) -> str:
    groups = _groups(score)
    lines = [SIGNATURE]
    for position, part in enumerate(score.parts, 1):
        opening = [comment.text for comment in takewhile(lambda comment: not comment.time, part.comments)]
        lines += map(comment_record, [*(_references(score, opening) if position == 1 else ()), *opening])
        lines += _header(_header_of(part, score), part.name, groups, position, len(score.parts))
        lines += [*body_records(part, part.comments[len(opening) :], score.divisions, report), "/eof"]
    if midi := extras_of(score).midi:
        lines += _header(_header_of(score.parts[0], score)._replace(designation=""), "Midi assignment", ["midi"], 1, 1)
        lines += [*_assignment(midi, score.listed_tempos), "/END", "/eof"]
    return "\n".join([*lines, "//", ""])


def _groups(score: Score) -> list[str]:
    """The group that was read, `score`, which typesetters ask for, and any other that holds just these parts."""
    size = len(score.parts)
    complete = [
        group
        for group, _, _ in _header_of(score.parts[0], score).groups
        if all(
            (group, position, size) in _header_of(part, score).groups for position, part in enumerate(score.parts, 1)
        )
    ]
    named = dict.fromkeys([*complete, score.group, "score"])
    return [group for group in named if re.fullmatch(r"\w[\w-]*", group, re.ASCII) and group != "midi"]


def _references(score: Score, comments: Sequence[str]) -> list[str]:
    """The movement's reference records, unless the first part brings them along."""
    if any(comment.startswith("@@") for comment in comments):
        return []
    return [f"@@{key}: {escape(value)}" for key, value in extras_of(score).references]


def _header(header: Header, name: str, groups: Sequence[str], position: int, size: int) -> list[str]:
    name = "//".join(re.sub("/(?=/)", "/ ", piece) for piece in name.split("\n"))
    return [
        _free(header.rights),
        _free(header.identifier and f"ID: {header.identifier}"),
        _free(header.timestamp and f"TIMESTAMP: {header.timestamp}"),
        _free(header.encoding),
        f"WK#:{escape(header.work_number):9} MV#:{escape(header.movement_number)}",
        *map(_free, (header.source, header.work_title, header.movement_title, name, header.designation)),
        f"Group memberships: {', '.join(groups)}",
        *(f"{group}: part {position} of {size}" for group in groups),
    ]


def _free(text: str) -> str:
    """A header record of free text. The escape for a thin space keeps it from reading as anything else."""
    text = escape(text)
    return f"\\!{text}" if _RECORD.match(text) else text


def _assignment(midi: MidiAssignment, tempos: Sequence[ListedTempo]) -> Iterator[str]:
    channels = dict(midi.channels)
    yield from (f"part {part} = channel {channel}" for part, channel in midi.channels)
    for tempo in tempos:
        place = "" if tempo.bar is None else f" at measure {tempo.bar}"
        if place and tempo.beat != 1:
            place += f" beat {_decimal(float(tempo.beat))}"
        yield f"{_decimal(tempo.quarters_a_minute)} quarter notes per minute{place}"
    programs = {channels[part]: program for part, program in midi.programs if part in channels}
    yield from (f"channel {channel}: instrument = {program}" for channel, program in programs.items())


def _decimal(number: float) -> str:
    return f"{number:.6f}".rstrip("0").rstrip(".")
