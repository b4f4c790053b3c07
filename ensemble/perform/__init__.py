"""Every musical decision, made once: play order, dynamics, tempo, ornaments, instruments, tuning and seconds."""

from ensemble.perform.form import find_jumps
from ensemble.perform.model import Performance
from ensemble.perform.performer import Options, perform
from ensemble.perform.tempo import tempo_marks

__all__ = ["Options", "Performance", "find_jumps", "perform", "tempo_marks"]
