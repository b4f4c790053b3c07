import pytest

from ensemble.config import GuidoSettings
from tests.config.loading import clean, small

OFF = "<enabled>false</enabled>"


@pytest.mark.parametrize(
    ("blocks", "formats"),
    [
        ("<midi/>", ("midi",)),
        ("<native/><guido/>", ("guido", "native")),
        ("<noteList><format>MUSICV</format></noteList>", ("musicv",)),
        (f"<midi>{OFF}</midi>", ("musicxml", "csound")),
        (f"<midi>{OFF}</midi><noteList/>", ("csound",)),
        (f"<noteList>{OFF}<format>MUSICV</format></noteList>", ("midi", "musicxml")),
    ],
)
def test_a_block_enables_its_format(blocks, formats):
    assert clean(small(blocks)).formats == formats


@pytest.mark.parametrize(("text", "metre"), [("Q$3", (3, 4)), ("H$2", (2, 2)), ("q.$2", (6, 8)), ("7/8", (7, 8))])
def test_a_metre_is_a_beat_and_a_count(text, metre):
    assert clean(small(f"<timeSig>{text}</timeSig>")).time_signature == metre


@pytest.mark.parametrize(("text", "key"), [("K2M", (2, False)), ("K-3m", (-3, True))])
def test_a_key_is_sharps_and_a_mode(text, key):
    assert clean(small(f"<keySig>{text}</keySig>")).key_signature == key


def test_a_level_changes_one_dynamic_and_leaves_the_rest():
    levels = dict(clean(small('<dynamics><level name="p" velocity="40"/></dynamics>')).levels)
    assert (levels["p"], levels["f"]) == (40, 90)


def test_a_temperament_has_a_root():
    found = clean(small('<temperament name="Werckmeister 3" root="Eb"/>')).temperament
    assert (found.name, found.root) == ("werckmeister3", 63)


def test_guido_options_are_read():
    block = "<beams>none</beams><smart>true</smart><barBreaks>false</barBreaks><trackComments>0</trackComments>"
    assert clean(small(f"<guido>{block}</guido>")).guido == GuidoSettings("none", True, False, False)


def test_a_voice_finds_its_staff_by_name():
    part = '<part name="Harp"><transposition>-2</transposition><staff name="Right"/><staff name="Left"/></part>'
    ensemble = clean(small(f"<musicXml>{part}</musicXml>", voice='<musicXml><staff index="left"/></musicXml>'))
    assert (ensemble.voices[0].part, ensemble.voices[0].staff, ensemble.notation.parts[0].transposition) == (1, 2, -2)


@pytest.mark.parametrize(
    ("written", "saved"), [("my  band/a.orc",) * 2, ("band\\a.orc", "band/a.orc"), ("b/\u00e9.orc", "b/e\u0301.orc")]
)
def test_a_path_starts_from_the_ensemble_files_folder(tmp_path, written, saved):
    (tmp_path / saved).parent.mkdir()
    (tmp_path / saved).touch()
    ensemble = clean(small(f"<noteList><orchestra>{written}</orchestra></noteList>"), tmp_path / "band.xml")
    assert ensemble.note_list.orchestra.samefile(tmp_path / saved)
