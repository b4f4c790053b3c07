import pickle

import pytest

import ensemble
from tests.cli.files import BLEMISHED, BROKEN, DUET, contents, keys, players, put, tune
from tests.support import ROOT, movement


@pytest.fixture
def score(tmp_path):
    return ensemble.read(put(tmp_path / "duet.msd"))


@pytest.fixture
def band(tmp_path):
    return ensemble.load(put(tmp_path / "band.xml", players("High", "Low")))


def test_every_public_name_is_in_the_manual():
    manual = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    assert [name for name in ensemble.__all__ if f"`{name}" not in manual] == []


def test_the_package_lists_its_public_names_and_has_no_others():
    assert set(ensemble.__all__) <= set(dir(ensemble))
    assert all(hasattr(ensemble, name) for name in ensemble.__all__)
    assert not hasattr(ensemble, "read_found")


def test_handles_show_names_and_keep_their_models_to_themselves(score, band):
    def public(handle):
        return {name: getattr(handle, name) for name in dir(handle) if not name.startswith("_")}

    silent = {"warnings": (), "remarks": ()}
    assert public(score) == {"name": "duet", "title": "Test", "parts": ("Violino", "Violoncello"), **silent}
    assert public(band) == {"voices": ("High", "Low"), "formats": ("midi", "musicxml", "csound"), **silent}
    assert public(ensemble.compile(score, band)).keys() == {"export", "notes", *silent}


def test_notes_are_a_table_of_what_sounds(score, band):
    notes = ensemble.compile(score, band, tempo=120, plain=True).notes()
    low = notes[notes["voice"] == "Low"]
    assert len(notes) == 6
    assert low[["instrument", "key", "bar", "onset", "end", "onset_seconds", "end_seconds"]].tolist() == [
        ("Organ", 48, 1, 0, 4, 0, 2),
        ("Organ", 47, 2, 4, 8, 2, 4),
        ("Organ", 45, 3, 8, 12, 4, 6),
    ]
    assert low["frequency"][-1] == pytest.approx(110)


def test_a_piece_of_rests_has_an_empty_table(tmp_path):
    notes = ensemble.compile(ensemble.read(put(tmp_path / "a.msd", tune("rest")))).notes()
    assert notes["key"].tolist() == []


def test_export_returns_what_it_wrote_and_prints_nothing(score, band, tmp_path, capsys):
    excerpt = ensemble.compile(score, band, bars=(2, 3), voices="Low")
    assert excerpt.export(tmp_path / "out", formats="midi") == [tmp_path / "out/duet.mid"]
    assert keys(tmp_path / "out/duet.mid") == [47, 45]
    assert capsys.readouterr() == ("", "")


def test_export_never_overwrites_an_input_even_after_a_change_of_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    score = ensemble.read(put("duet.msd"))
    monkeypatch.chdir(tmp_path.parent)
    with pytest.raises(ensemble.EnsembleError, match="this is an input"):
        ensemble.compile(score).export(tmp_path, formats=["midi", "musedata"])
    assert contents(tmp_path) == {"duet.msd": DUET.encode()}


def test_warnings_are_handed_on_and_strict_raises_them(tmp_path):
    compilation = ensemble.compile(ensemble.read(put(tmp_path / "a.msd", BLEMISHED)))
    assert [(found.severity, found.line) for found in compilation.warnings] == [("warning", 15)]
    with pytest.raises(ensemble.EnsembleError, match=":15: error: "):
        compilation.export(tmp_path / "out", strict=True)
    assert not (tmp_path / "out").exists()


def test_bad_input_raises_with_file_and_line_and_can_cross_processes(tmp_path):
    path = put(tmp_path / "a.msd", BROKEN)
    with pytest.raises(ensemble.EnsembleError) as raised:
        ensemble.read(path)
    assert pickle.loads(pickle.dumps(raised.value)).diagnostics[0][:3] == ("error", str(path), 13)


def test_a_format_that_fails_does_not_spoil_the_compilation(tmp_path):
    crowd = movement(*(tune(name=f"Violino {number}") for number in range(1, 42)))
    compilation = ensemble.compile(ensemble.read(put(tmp_path / "a.msd", crowd)))
    with pytest.raises(ensemble.EnsembleError):
        compilation.export(tmp_path, formats="musicv")
    assert compilation.export(tmp_path, formats="midi") == [tmp_path / "a.mid"]


@pytest.mark.parametrize("options", [{"tempo": 0}, {"tempo": float("nan")}, {"bars": (3, 2)}])
def test_a_senseless_option_is_the_callers_error(score, options):
    with pytest.raises(ValueError, match=next(iter(options))):
        ensemble.compile(score, **options)


def test_swapped_arguments_and_unknown_formats_are_named(score, band, tmp_path):
    with pytest.raises(TypeError, match="a score from read"):
        ensemble.compile(band, score)
    with pytest.raises(ValueError, match="no format 'mp3'"):
        ensemble.compile(score).export(tmp_path, formats=["mp3"])
