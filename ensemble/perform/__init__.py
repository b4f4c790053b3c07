"""What only sound needs: unrolling, curves, ornaments, articulation, tuning and seconds."""

from ensemble.perform.model import Performance
from ensemble.perform.performer import perform

__all__ = ["Performance", "perform"]
