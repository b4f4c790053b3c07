"""Ensemble XML to frozen data, with every rule checked.

`tree` parses, `schema` tidies and validates, `explain` words a failure, and `load` calls the readers of each block.
"""

from ensemble.config.load import load_file, load_text
from ensemble.config.model import (
    ATTRIBUTES,
    END,
    LEVELS,
    START,
    Choir,
    Contour,
    Control,
    Ensemble,
    GuidoSettings,
    Instrument,
    InstrumentLink,
    MidiSettings,
    NotationSettings,
    NoteListInstrument,
    NoteListSettings,
    Parameter,
    ParameterLink,
    PitchUnit,
    Segment,
    Source,
    Staff,
    StaffPart,
    Temperament,
    Time,
    Voice,
)
from ensemble.config.schema import schema_text

__all__ = [
    "ATTRIBUTES", "END", "LEVELS", "START", "Choir", "Contour", "Control", "Ensemble", "GuidoSettings", "Instrument",
    "InstrumentLink", "MidiSettings", "NotationSettings", "NoteListInstrument", "NoteListSettings", "Parameter",
    "ParameterLink", "PitchUnit", "Segment", "Source", "Staff", "StaffPart", "Temperament", "Time", "Voice",
    "load_file", "load_text", "schema_text",
]  # fmt: skip
