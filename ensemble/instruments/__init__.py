"""All that is known of instruments: the catalogue, and finding one by its name or its program."""

from ensemble.instruments.catalogue import KINDS, PIZZICATO_PROGRAM, Kind, Timbre, by_program, with_program
from ensemble.instruments.names import misspelt, named_timbre, recognise, short_name

__all__ = [
    "KINDS", "PIZZICATO_PROGRAM", "Kind", "Timbre", "by_program", "misspelt", "named_timbre", "recognise",
    "short_name", "with_program",
]  # fmt: skip
