from pathlib import Path

import mido
import pytest

from tests.cli.files import BLEMISHED, BROKEN, contents, keys, players, put, tune
from tests.support import SAMPLES, corpus, ensemble_xml, module, movement, note, part


def test_convert_writes_midi_musicxml_and_csound_and_says_so_in_one_line(cli):
    put("duet.msd")
    assert cli("convert duet.msd") == (0, "wrote out/duet.mid, out/duet.musicxml, out/duet.sco, out/duet.csd\n", "")
    assert list(contents()) == ["duet.csd", "duet.mid", "duet.musicxml", "duet.sco"]


def test_compile_writes_the_formats_that_the_ensemble_enables(cli):
    put("duet.msd")
    put(
        "band.xml",
        players("A", "B", more="<midi><enabled>true</enabled></midi>"),
    )
    assert cli("compile band.xml duet.msd").status == 0
    assert list(contents()) == ["duet.mid"]
    assert cli("compile band.xml duet.msd --to musicxml -o other").status == 0
    assert list(contents("other")) == ["duet.musicxml"]


def test_an_ensemble_that_enables_nothing_is_an_error(cli):
    put("duet.msd")
    off = "".join(f"<{block}><enabled>false</enabled></{block}>" for block in ("midi", "musicXml", "noteList"))
    put("band.xml", players("A", "B", more=off))
    status, _, err = cli("compile band.xml duet.msd")
    assert status == 1
    assert "enables no format" in err


def test_the_quartet_holds_its_notes_in_midi_and_csound(cli):
    parts = corpus("beethoven-op18n1-parts")
    assert cli("compile --plain --no-repeats --to midi,csound", SAMPLES / "quartet.xml", parts).status == 0
    assert len(keys("out/beethoven-op18n1-parts.mid")) == 4566
    lines = Path("out/beethoven-op18n1-parts.sco").read_text().splitlines()
    assert sum(line.startswith("i") for line in lines) == 4566


def test_bars_and_voices_choose_an_excerpt(cli):
    put("duet.msd"), put("band.xml", players("High", "Low"))
    assert cli("compile band.xml duet.msd --to midi --bars 2-3 --voices Low").status == 0
    assert keys("out/duet.mid") == [47, 45]
    assert cli("compile band.xml duet.msd --to midi --bars 2").status == 0
    assert sorted(keys("out/duet.mid")) == [47, 74]


def test_tempo_sets_the_length(cli):
    put("duet.msd")
    cli("convert duet.msd --to midi --plain --tempo 90")
    assert mido.MidiFile("out/duet.mid").length == pytest.approx(12 * 60 / 90, abs=0.01)


def test_no_repeats_plays_each_bar_once_and_plain_leaves_out_the_trill(cli):
    put("a.msd", part(note("C4", 16, "t"), "mheavy2 2       :|", note("G4", 16)))
    cli("convert a.msd --to midi --plain")
    assert keys("out/a.mid") == [60, 60, 67]
    cli("convert a.msd --to midi --plain --no-repeats")
    assert keys("out/a.mid") == [60, 67]
    cli("convert a.msd --to midi --no-repeats")
    assert 62 in keys("out/a.mid")


def test_group_chooses_among_the_files_parts(cli):
    put("a.msd", f"{tune('C4', group='sound')}/eof\n{tune('G4', group='score')}/eof\n//\n")
    cli("convert a.msd --to midi")
    assert keys("out/a.mid") == [60]
    cli("convert a.msd --to midi --group score")
    assert keys("out/a.mid") == [67]


@pytest.mark.parametrize(
    ("flag", "setting"),
    [
        ("--guido-beams none", "<beams>NONE</beams>"),
        ("--guido-smart", "<smart>true</smart>"),
        ("--guido-no-bar-breaks", "<barBreaks>false</barBreaks>"),
        ("--guido-no-track-comments", "<trackComments>false</trackComments>"),
    ],
)
def test_a_guido_flag_does_what_the_setting_in_an_ensemble_file_does(cli, flag, setting):
    beamed = [note("C4", 2, beams="["), note("D4", 2, beams="]"), note("E4", 12)]
    put("a.msd", part(beamed, "|", note("F4", 16), "$  C:22"))
    put("a.xml", cli("init a.msd").out.replace("</ensemble>", f"<guido>{setting}</guido></ensemble>"))
    assert cli("compile a.xml a.msd --to guido -o file").status == 0
    cli(f"convert a.msd --to guido -o flag {flag}")
    cli("convert a.msd --to guido -o neither")
    assert contents("file") == contents("flag") != contents("neither")


def test_parts_adds_each_players_pages(cli):
    module("verovio")
    put("duet.msd")
    cli("convert duet.msd --to svg -o score")
    cli("convert duet.msd --to svg --parts")
    assert len(contents()) == len(contents("score")) + 2


def test_a_warning_names_its_line_and_the_output_is_still_written(cli):
    put("a.msd", BLEMISHED)
    status, out, err = cli("convert a.msd --to midi")
    assert (status, out) == (0, "wrote out/a.mid; 1 warning\n")
    assert err.startswith("a.msd:15: warning: ")


def test_strict_makes_a_warning_an_error_and_writes_nothing(cli):
    put("a.msd", BLEMISHED)
    status, out, err = cli("convert a.msd --strict")
    assert (status, out) == (1, "")
    assert err.startswith("a.msd:15: error: ")
    assert not Path("out").exists()


def test_strict_stops_at_a_warning_about_the_ensemble(cli):
    put("duet.msd")
    put("band.xml", players("Violino"))
    assert cli("compile band.xml duet.msd -o lenient").status == 0
    assert cli("compile band.xml duet.msd --strict").status == 1
    assert not Path("out").exists()


@pytest.mark.parametrize(
    ("words", "place"),
    [
        ("convert broken.msd", "broken.msd:13"),
        ("convert absent.msd", "absent.msd"),
        ("convert empty", "empty"),
        ("convert band.xml", "band.xml"),
        ("compile absent.xml duet.msd", "absent.xml"),
        ("compile empty duet.msd", "empty"),
        ("compile duet.msd band.xml", "duet.msd:"),
        ("compile odd.xml duet.msd", "odd.xml:2"),
        ("convert duet.msd --bars 40-50", "duet.msd"),
        ("convert duet.msd --group nothing", "duet.msd"),
        ("compile band.xml duet.msd --voices Tuba", "band.xml"),
    ],
)
def test_bad_input_has_status_1_and_a_place_and_leaves_nothing(cli, words, place):
    put("broken.msd", BROKEN), put("duet.msd"), put("band.xml", players("A", "B")), Path("empty").mkdir()
    put("odd.xml", ensemble_xml("<orchestra/>"))
    status, out, err = cli(words)
    assert (status, out) == (1, "")
    assert any(line.startswith(place) and ": error: " in line for line in err.splitlines())
    assert not Path("out").exists()


def test_a_format_that_fails_takes_the_others_with_it(cli):
    put("crowd.msd", movement(*(tune(name=f"Violino {number}") for number in range(1, 42))))
    assert cli("convert crowd.msd --to midi -o alone").status == 0
    assert cli("convert crowd.msd --to midi,musicv").status == 1
    assert not Path("out").exists()
