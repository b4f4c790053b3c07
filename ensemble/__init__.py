"""A score compiler: MuseData, MusicXML or kern and an ensemble file in; MIDI, note lists and notation out.

The names in `__all__` are the public API. Every module inside the package is internal.
"""

__all__ = [
    "Compilation", "Diagnostic", "Ensemble", "EnsembleError", "Score", "__version__", "compile", "join", "load", "read",
]  # fmt: skip

# The command cannot answer Ctrl-C until this file has run, so it imports nothing, not even `typing`.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from ensemble.api.joining import join
    from ensemble.api.steps import Compilation, Ensemble, Score, compile, load, read
    from ensemble.diagnostics import Diagnostic, EnsembleError
    from ensemble.version import __version__
else:

    def __getattr__(name):
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from ensemble import diagnostics, version
        from ensemble.api import joining, steps

        homes = (version, diagnostics, steps, joining)
        globals()[name] = next(vars(home)[name] for home in homes if name in vars(home))
        return globals()[name]

    def __dir__():
        return sorted({*globals(), *__all__})


del TYPE_CHECKING
