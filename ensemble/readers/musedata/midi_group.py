"""A `midi` group file, which holds channels, programs and tempos in place of notes."""

import re
from fractions import Fraction

from ensemble.diagnostics import Report
from ensemble.readers.musedata.faults import quoted
from ensemble.readers.musedata.native import MidiAssignment
from ensemble.readers.musedata.sections import Section
from ensemble.score import ListedTempo

_CHANNEL = re.compile(r"part\s+(\d{1,4})\s*=\s*channel\s+(\d{1,3})\b", re.ASCII)
_PROGRAM = re.compile(r"channel\s+(\d{1,3})\s*:\s*instrument\s*=\s*(\d{1,3})\b", re.ASCII)
_NUMBER = r"\d{1,4}(?:\.\d{1,6})?"
_TEMPO = re.compile(
    rf"({_NUMBER})\s+quarters?\s+notes?\s+per\s+minute(?:\s+at\s+measure\s+(\d{{1,6}})(?:\s+beat\s+({_NUMBER}))?)?",
    re.ASCII,
)


def read_assignment(section: Section, report: Report) -> tuple[MidiAssignment, tuple[ListedTempo, ...]]:
    channels: dict[int, int] = {}
    programs: dict[int, int] = {}
    tempos = []
    commenting = False
    for line, record in enumerate(section.body.lower().split("\n"), section.body_line):
        record = record.strip()
        if record.startswith("/"):
            break
        commenting ^= record[:1] == "&"
        if commenting or record[:1] in "&@" or "restrike" in record:
            continue
        if found := _CHANNEL.match(record):
            channels[int(found[1])] = int(found[2])
        elif (found := _PROGRAM.match(record)) and 1 <= int(found[2]) <= 128:
            programs[int(found[1])] = int(found[2])
        elif (found := _TEMPO.match(record)) and float(found[1]) >= 1:
            bar = int(found[2]) if found[2] else None
            tempos.append(ListedTempo(float(found[1]), section.file, line, bar, Fraction(found[3] or 1)))
        else:
            problem = f"the MIDI assignment {quoted(record)} is not understood, and is left out"
            report.warning(section.file, line, problem, 'give a channel, a program or "88 quarter notes per minute"')
    by_part = tuple((part, programs[channel]) for part, channel in channels.items() if channel in programs)
    return MidiAssignment(tuple(channels.items()), by_part), tuple(tempos)
