"""All that is known of instruments: the catalogue, and finding one by its name or its program."""

from ensemble.instruments.catalogue import KINDS, PIZZICATO_PROGRAM, Kind, Timbre, by_program, with_program
from ensemble.instruments.crooks import crooks, named_key
from ensemble.instruments.names import listed, misspelt, named_timbre, recognise, short_name

__all__ = [
    "KINDS", "PIZZICATO_PROGRAM", "Kind", "Timbre", "by_program", "crooks", "listed", "misspelt", "named_key",
    "named_timbre", "recognise", "short_name", "with_program",
]  # fmt: skip
