"""MuseData files to a `Score`. The writer in `export.musedata` shares the tables of columns and codes."""

from ensemble.readers.musedata.files import is_musedata, movements_among
from ensemble.readers.musedata.movement import read_movement, read_text

__all__ = ["is_musedata", "movements_among", "read_movement", "read_text"]
