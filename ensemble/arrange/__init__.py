"""Binding parts to voices, and the default ensemble for a score."""

from ensemble.arrange.binding import bind
from ensemble.arrange.model import Arrangement, Player, Strand

__all__ = ["Arrangement", "Player", "Strand", "bind"]
