"""Our speed beside Verovio and music21, and against our own targets. docs/speed.md gives the method."""
