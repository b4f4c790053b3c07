"""--soundfont, and which program plays --to wav."""

import os
import signal
from pathlib import Path

import pytest
from pytest import approx

import ensemble
from tests.cli.files import contents, players, put, tune, until
from tests.export.notelist.hearing import from_wav
from tests.export.wav.fonts import sines
from tests.support import program, sound_font


def font(name, above=0):
    """A SoundFont in which every program sounds this many semitones above its keys."""
    program("fluidsynth")
    Path(name).write_bytes(sines({(0, number): above for number in range(1, 129)}))


def hertz(name="out/a.wav"):
    return from_wav(Path(name).read_bytes()).hertz(1, 2)


@pytest.fixture(autouse=True)
def inputs(in_scratch_folder):
    put("a.msd", tune("A4", "E5"))
    put("band.xml", players("Solo", more="<midi><soundFont>own.sf2</soundFont></midi>"))


@pytest.fixture
def only(tmp_path, monkeypatch):
    """Leave these programs on the PATH, and no others."""

    def leave(*names):
        Path("bin").mkdir(exist_ok=True)
        for name in names:
            Path("bin", name).symlink_to(program(name))
        monkeypatch.setenv("PATH", str(tmp_path / "bin"))

    return leave


def test_the_flag_and_the_keyword_go_before_the_ensemble_s_sound_font(cli):
    font("own.sf2"), font("-high é.sf2", 12)
    assert cli("compile band.xml a.msd --to wav --strict") == (0, "wrote out/a.wav\n", "")
    assert hertz() == approx(440, rel=0.001)
    assert cli("compile band.xml a.msd --to wav", "--soundfont=-high é.sf2").status == 0
    assert hertz() == approx(880, rel=0.001)
    compilation = ensemble.compile(ensemble.read("a.msd"), ensemble.load("band.xml"))
    compilation.export("python", formats=["wav"], soundfont="-high é.sf2")
    assert contents("python") == contents()


def test_a_batch_of_excerpts_is_played(cli):
    font("high.sf2", 12), put("b.msd", tune("C4", "A3"))
    assert cli("convert a.msd b.msd --to wav --soundfont high.sf2 --bars 2 -j1").status == 0
    assert (hertz(), hertz("out/b.wav")) == approx((1318.5, 440), rel=0.001)


def test_a_sound_font_without_wav_is_bad_usage(cli):
    status, _, err = cli("convert a.msd --soundfont own.sf2")
    assert status == 2 and "add --to wav" in err


def test_a_sound_font_that_is_not_there_is_an_error_and_nothing_is_written(cli):
    status, _, err = cli("convert a.msd --to midi,wav --soundfont gone.sf2")
    assert (status, contents()) == (1, {}) and err.startswith("gone.sf2: error: there is no such file")


def test_a_sound_font_is_never_overwritten(cli):
    font("a.wav"), os.symlink("a.wav", "own.sf2")
    assert "this is an input" in cli("convert a.msd --to wav --soundfont a.wav -o .").err
    assert "this is an input" in cli("compile band.xml a.msd --to wav -o .").err
    with pytest.raises(ensemble.EnsembleError, match="this is an input"):
        ensemble.compile(ensemble.read("a.msd")).export(".", formats="wav", soundfont="a.wav")


@pytest.mark.parametrize("words", ["convert a.msd --soundfont own.sf2", "compile band.xml a.msd"])
def test_watch_follows_the_sound_font(start, words):
    font("own.sf2"), font("next.sf2", 12)
    process = start(f"{words} --to wav --watch")
    until(Path("out/a.wav").exists)
    os.replace("next.sf2", "own.sf2")
    until(lambda: hertz() > 800)
    process.send_signal(signal.SIGINT)
    assert process.wait(60) == 0


def test_without_csound_the_system_s_sound_font_plays_and_a_note_says_so(cli, only):
    sound_font(), only("fluidsynth")
    status, _, err = cli("convert a.msd --to wav --strict")
    assert status == 0 and "note: Csound is not installed, so FluidSynth plays" in err
    assert from_wav(Path("out/a.wav").read_bytes()).rms(1, 3) > 0.05


def test_an_orchestra_is_not_replaced_by_the_system_s_sound_font(cli, only):
    only("fluidsynth"), put("own.orc", "instr 1\nendin\n")
    put("band.xml", players("Solo", more="<noteList><orchestra>own.orc</orchestra></noteList>"))
    assert "error: playing the orchestra own.orc needs Csound" in cli("compile band.xml a.msd --to wav").err


def test_with_neither_program_the_error_names_both(cli, only):
    only()
    status, _, err = cli("convert a.msd --to wav")
    assert status == 1 and all(cure in err for cure in ("apt install csound", "apt install fluidsynth", "--soundfont"))


def test_a_fluidsynth_without_a_sound_font_needs_one_named(cli, only):
    only()
    put("bin/fluidsynth", "#!/bin/sh\necho \"synth.default-soundfont STR [def='gone.sf2']\"\n").chmod(0o755)
    assert "or name a SoundFont for FluidSynth with --soundfont" in cli("convert a.msd --to wav").err


def test_csound_does_not_stand_in_for_a_missing_fluidsynth(cli, only):
    font("own.sf2"), only("csound")
    assert "needs the program fluidsynth; install FluidSynth" in cli("compile band.xml a.msd --to wav").err


def test_a_fluidsynth_that_stops_early_is_an_error(cli, only):
    font("own.sf2"), only()
    put("bin/fluidsynth", "#!/bin/sh\nexit 3\n").chmod(0o755)
    assert "FluidSynth could not play the piece (exit status 3)" in cli("compile band.xml a.msd --to wav").err
