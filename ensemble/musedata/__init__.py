"""MuseData files to a `Score`, and back."""

from ensemble.musedata.discover import Movement, find_movements
from ensemble.musedata.movement import read_movement, read_text

__all__ = ["Movement", "find_movements", "read_movement", "read_text"]
