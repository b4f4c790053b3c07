"""Short ways to load an ensemble."""

import pytest

from ensemble.config import load_text
from ensemble.diagnostics import EnsembleError, Report
from tests.support import SAMPLES, ensemble_xml

TRIO = (SAMPLES / "trio.xml").read_text("utf-8")


def small(top="", choir="", voice="", instrument=""):
    """One voice and one instrument, with additions on lines 2, 4, 5 and 7."""
    return ensemble_xml(
        f'{top}\n<choir name="Winds">\n{choir}\n<voice name="Flute">{voice}</voice>\n</choir>\n'
        f'<instrument name="Flute">{instrument}</instrument>'
    )


def warned(xml, file="test.xml"):
    report = Report()
    return load_text(xml, str(file), report), report.diagnostics


def clean(xml, file="test.xml"):
    ensemble, warnings = warned(xml, file)
    assert warnings == ()
    return ensemble


def refused(xml, file="test.xml"):
    with pytest.raises(EnsembleError) as raised:
        load_text(xml, str(file), Report())
    return raised.value.diagnostics


def line_of(xml, text):
    return xml.count("\n", 0, xml.index(text)) + 1
