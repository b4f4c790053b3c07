"""Warnings of notes that share a channel and need different things of it."""

from collections.abc import Iterator

import numpy as np

from ensemble.export.channels import CHANNELS
from ensemble.export.job import Job
from ensemble.export.midi.needs import TAIL_SECONDS, Flags, Needs, grouped
from ensemble.export.midi.timing import Ints

_USE_DYNAMIC = "set channelMode to Dynamic"


class Channel:
    """The notes of one channel, in order of onset, and warnings of what it cannot do for all of them."""

    def __init__(self, job: Job, needs: Needs, rows: Ints, number: int) -> None:
        self.job, self.needs, self.rows, self.number = job, needs, rows, number
        self.voice, self.on = needs.voice[rows], needs.on[rows]
        self.shared = bool((self.voice != self.voice[0]).any())
        #: For each note after the first, whether an earlier one is still held when it starts.
        self.overlaps = self.on[1:] < np.maximum.accumulate(needs.off[rows])[:-1]

    @property
    def place(self) -> str:
        return f"MIDI channel {self.number}"

    def remedy(self, apart: str) -> str:
        if self.needs.drum[self.rows[0]]:
            return "make them agree, since General MIDI has one percussion channel"
        return f"{apart}, or " * self.shared + _USE_DYNAMIC

    def check_programs(self) -> None:
        patch = self.needs.patch[self.rows]
        changes = patch[1:] != patch[:-1]
        if not changes.any():
            return
        # A change of program leaves sounding notes alone, so a voice can trip only itself within one chord.
        clash = changes & (self.overlaps if self.shared else self.on[1:] == self.on[:-1])
        if not clash.any() and self.shared:
            entries = np.sort(np.unique(self.voice, return_index=True)[1])
            clash[entries[patch[entries] != patch[0]] - 1] = True
        self._warn(clash, "different programs")

    def check_bends(self) -> None:
        if self.shared:
            self._warn(np.diff(self.needs.bend_kinds[self.voice]) != 0, "different bends")

    def check_controls(self) -> None:
        if self.shared:
            self._warn(np.diff(self.needs.control_kinds[self.voice]) != 0, "different controls")

    def mixes_clash(self) -> bool:
        if not self.shared:
            return False
        clash = self.overlaps & (np.diff(self.needs.mix[self.rows]) != 0)
        if not (self.overlaps & (np.diff(self.needs.patch[self.rows]) != 0)).any():
            self._warn(clash, "different volumes or pans", "give them one instrument")
        return bool(clash.any())

    def retunings(self) -> tuple[Flags, bool]:
        """The changes of tuning that reach an earlier note, and whether that is held and not merely ringing."""
        changes = np.abs(np.diff(self.needs.detune[self.rows])) >= 0.5
        if not changes.any():
            return changes, False
        if (changes & self.overlaps).any():
            return changes & self.overlaps, True
        silent = np.maximum.accumulate(self.needs.end[self.rows])[:-1] + TAIL_SECONDS
        return changes & (self.needs.start[self.rows[1:]] < silent), False

    def tunings_clash(self) -> bool:
        """Whether chords rule out a bend for each note. A single line can have them, but its tails are bent too."""
        (clash, chords), ensemble = self.retunings(), self.job.ensemble
        if clash.any():
            result = "its notes overlap, so it is left equal" if chords else "each bend reaches the last note's tail"
            tuning = "microtones" if ensemble.temperament.name == "equal" else "temperament"
            problem = f"Static mode cannot play the {tuning} for {self._names()}: {result}{self._bar(clash)}"
            line = ensemble.temperament.line or ensemble.midi.line
            self.job.report.warning(ensemble.file, line, problem, _USE_DYNAMIC)
        return chords

    def _warn(self, clash: Flags, what: str, apart: str = "give each its own channel") -> None:
        if not clash.any():
            return
        subject = f"{self._names()} share" if self.shared else f"the notes of {self._names()} share"
        self.job.report.warning(
            self.job.ensemble.file,
            self.job.ensemble.voices[self.voice[clash.argmax() + 1]].line,
            f"{subject} {self.place} but need {what}{self._bar(clash)}",
            self.remedy(apart),
        )

    def _names(self) -> str:
        *others, last = (f'"{self.job.ensemble.voices[voice].name}"' for voice in np.unique(self.voice))
        return f"{', '.join(others)} and {last}" if others else last

    def _bar(self, clash: Flags) -> str:
        return f" (first in bar {self.job.performance.notes['bar'][self.rows[clash.argmax() + 1]]})"


def channels(job: Job, needs: Needs, channel: Ints, chosen: Flags, kind: type[Channel] = Channel) -> Iterator[Channel]:
    """The `chosen` notes, by their `channel`."""
    rows = np.flatnonzero(chosen)
    if len(rows):
        rows = rows[grouped(channel[rows])]
        for some in np.split(rows, np.flatnonzero(np.diff(channel[rows])) + 1):
            yield kind(job, needs, some, int(channel[some[0]]) % CHANNELS + 1)


def check_drums(job: Job, needs: Needs, channel: Ints) -> None:
    for one in channels(job, needs, channel, needs.drum):
        one.check_programs()
        one.check_bends()
        one.check_controls()


def warn_of_shortage(job: Job, rows: Ints, result: str, remedy: str) -> None:
    """`rows` are the notes that found no free channel."""
    if len(rows):
        note = job.performance.notes[rows[0]]
        name = job.ensemble.voices[note["voice"]].name
        more = f" (the first of {len(rows)} notes)" if len(rows) > 1 else ""
        problem = f'MIDI channels run out in bar {note["bar"]} of "{name}"{more}, so {result}'
        job.report.warning(job.score.files[note["part"]], int(note["line"]), problem, remedy)
