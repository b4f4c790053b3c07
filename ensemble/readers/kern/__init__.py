"""Humdrum files with `**kern` spines, and the dynamics, lyrics and figures beside them."""

from ensemble.readers.kern.movement import read_movement, read_text

__all__ = ["read_movement", "read_text"]
