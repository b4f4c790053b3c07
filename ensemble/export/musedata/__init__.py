"""MuseData stage 2: the arranged notation as one multi-part file."""

from bisect import bisect_right
from dataclasses import replace

from ensemble.arrange.layout import Layout, lay_out
from ensemble.arrange.model import Arrangement
from ensemble.export.job import Job
from ensemble.export.musedata.file import write_text
from ensemble.perform import tempo_marks
from ensemble.score import Direction, MidiAssignment, Part, Score

#: General MIDI keeps this channel for drums.
_DRUMS = 10


def render(job: Job) -> dict[str, bytes]:
    layout = lay_out(job.arrangement, job.report)
    score = layout.score if layout.score is job.arrangement.score else _reassigned(layout, job.arrangement)
    return {".msd": write_text(score, job.report).encode()}


def _reassigned(layout: Layout, arrangement: Arrangement) -> Score:
    """The source's `midi` group is about the source's parts and bars, so an arrangement needs one of its own."""
    score, instruments = layout.score, arrangement.ensemble.instruments
    channels, programs = [], []
    for position, printed in enumerate(layout.parts, 1):
        instrument = instruments[printed.seats[0].player.voice.instruments[0]]
        channels.append((position, position + (position >= _DRUMS)))
        programs.append((position, instrument.program))
    parts, tempos = score.parts, score.midi.tempos if score.midi else ()
    if (arrangement.start, arrangement.end) != (0, arrangement.score.length):
        parts, tempos = _with_stated_tempos(parts, arrangement), ()
    return replace(score, parts=parts, group="sound", midi=MidiAssignment("", tuple(channels), tuple(programs), tempos))


def _with_stated_tempos(parts: tuple[Part, ...], arrangement: Arrangement) -> tuple[Part, ...]:
    """An excerpt opens with the tempo in force. The list counts passes through the movement, so it is stated too."""
    marks = tempo_marks(arrangement.score)
    times = [mark.time for mark in marks]

    def stated(found: Direction) -> Direction:
        if found.kind != "sound-tempo" or found.value:
            return found
        mark = marks[bisect_right(times, arrangement.start + found.time) - 1]
        return found._replace(value=round(mark.quarters_a_minute))

    first = replace(parts[0], directions=(Direction(0, 0, "sound-tempo"), *parts[0].directions))
    return tuple(replace(part, directions=tuple(map(stated, part.directions))) for part in (first, *parts[1:]))
