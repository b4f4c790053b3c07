"""Bounds on input, each far above real music. docs/input.md lists them. And the bound on work at one time."""

import os

#: In a file, and in all that an archive unpacks to.
FILE_BYTES = 64_000_000
ARCHIVE_FILES = 10_000
XML_DEPTH = 100
CHOIR_DEPTH = 32
SEGMENTS = 1_000_000
#: Elements besides segments, and also the note-list fields that links may fill.
XML_ELEMENTS = 100_000
VOICES = 1_000
#: Voices that share one choir's source, and so the players in a list of them.
SHARERS = 64
CONTOURS = 4_000
INSTRUMENTS = 4_000
SCALA_LINES = 100_000
#: Lines in a MuseData file.
LINES = 5_000_000
#: Elements in a MusicXML file.
SCORE_ELEMENTS = 2_500_000
BARS = 100_000
#: Of one part.
STAVES = 16
VERSES = 99
#: Through one repeat.
PASSES = 999
#: Either number of a tuplet.
TUPLET = 1000
#: Ticks to a quarter on the grid that holds every part's durations.
DIVISIONS = 10_000_000
#: Notes after doublings, repeats and ornaments.
NOTES = 2_000_000
#: The length of the performance.
SECONDS = 24 * 3600
QUARTERS = 500_000
#: Warnings and errors in one step. With more than this, the file is not what it seems.
FAULTS = 100_000


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
