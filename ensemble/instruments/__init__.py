"""All that is known of instruments: the catalogue, and finding one by its name or its program."""

from ensemble.instruments.catalogue import KINDS, PIZZICATO_PROGRAM, Glissando, Kind, Timbre, by_program, with_program
from ensemble.instruments.crooks import crooks, named_key
from ensemble.instruments.drums import KITS, drum, drum_called
from ensemble.instruments.names import listed, misspelt, named_timbre, numbers_in, recognise, short_name
from ensemble.instruments.stated import is_pizzicato, stated_kind

__all__ = [
    "KINDS", "KITS", "PIZZICATO_PROGRAM", "Glissando", "Kind", "Timbre", "by_program", "crooks", "drum", "drum_called",
    "is_pizzicato", "listed", "misspelt", "named_key", "named_timbre", "numbers_in", "recognise", "short_name",
    "stated_kind", "with_program",
]  # fmt: skip
