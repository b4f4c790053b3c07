"""MusicXML files to a `Score`: plain or compressed, partwise or timewise."""

from ensemble.readers.musicxml.movement import read_movement, read_text

__all__ = ["read_movement", "read_text"]
