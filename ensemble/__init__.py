"""A score compiler: MuseData parts and an ensemble file in; MIDI, note lists and notation out.

The names in `__all__` are the public API. Every module inside the package is internal.
"""

from ensemble.api.steps import Compilation, Ensemble, Score, compile, load, read
from ensemble.diagnostics import Diagnostic, EnsembleError
from ensemble.version import __version__

__all__ = ["Compilation", "Diagnostic", "Ensemble", "EnsembleError", "Score", "__version__", "compile", "load", "read"]
