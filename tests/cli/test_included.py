"""What an orchestra includes or reads is an input."""

import os
import signal
from pathlib import Path

import pytest

import ensemble
from tests.cli.files import contents, players, put, tune, until

INCLUDE = '#include "a.sco"\n'


def unified(options="", code="", score=""):
    sections = {"CsOptions": options, "CsInstruments": f"{code}\ninstr 1\nendin", "CsScore": score}
    body = "".join(f"<{tag}>\n{text}\n</{tag}>\n" for tag, text in sections.items())
    return f"<CsoundSynthesizer>\n{body}</CsoundSynthesizer>\n"


def band(orchestra, files=()):
    put("a.msd", tune()), put("own/band.csd", orchestra)
    for name, text in dict(files).items():
        put(name, text)
    return put("band.xml", players("Solo", more="<noteList><orchestra>own/band.csd</orchestra></noteList>"))


@pytest.mark.parametrize(
    ("orchestra", "between", "folder"),
    [
        (INCLUDE, {}, "own"),
        (unified(code=INCLUDE), {}, "own"),
        (unified(score=INCLUDE), {}, "own"),
        (unified(score=f"i 1 0 1 {INCLUDE}"), {}, "own"),
        ("#include|a.sco|", {}, "own"),
        ('#include\n"lib\\a.sco"', {}, "own/lib"),
        ('#include "lib/one"', {"own/lib/one": '#include "two"', "own/lib/two": INCLUDE}, "own/lib"),
        ('#include "lib/one"', {"own/lib/one": INCLUDE}, "own"),
        (INCLUDE, {}, "."),
        (INCLUDE, {}, "everywhere"),
        (unified("--env:INCDIR+=lib", INCLUDE), {}, "own/lib"),
        (unified('"--env:INCDIR=lib;my lib"', INCLUDE), {"own/lib/a.sco": ""}, "own/my lib"),
        ('#define A #a#\n#define B #$A..sco#\n#includestr "$B"', {}, "own"),
        ('#ifdef X\n#define F #b#\n#else\n#define F #a#\n#end\n#includestr "$F..sco"', {}, "own"),
        (unified("--smacro:F=a.sco", score='#includestr "$F"'), {}, "own"),
        (unified(score='f 1 0 0 -23 "a.sco"'), {}, "own"),
        ('#include "one"', {"own/one": 'giTable ftgen 0, 0, 0, -23, "a.sco"'}, "own"),
    ],
)
def test_a_file_that_the_orchestra_needs_is_never_overwritten(cli, monkeypatch, orchestra, between, folder):
    monkeypatch.setenv("INCDIR", str(Path("everywhere").absolute()))
    band(orchestra, {**between, f"{folder}/a.sco": "; mine"})
    before = contents(".")
    assert "a.sco: error: this is an input" in cli("compile band.xml a.msd --to csound -o", folder).err
    assert contents(".") == before


@pytest.mark.parametrize(
    "orchestra",
    [f"; {INCLUDE}", "prints \"#include 'a.sco'\"", 'fout "a.sco", 2, aOut\naIn diskin "a.sco"', '#include "lib/one"'],
)
def test_a_file_that_it_does_not_need_is_replaced(cli, orchestra):
    band(orchestra, {"own/a.sco": "; earlier", "own/lib/one": INCLUDE, "own/lib/a.sco": ""})
    assert cli("compile band.xml a.msd --to csound -o own").status == 0
    assert "; earlier" not in Path("own/a.sco").read_text()


@pytest.mark.parametrize(
    "trouble", ['#include "band.csd"', '#include "pipe"', '#include "huge"', '#define F #$F$F#\n#includestr "$F"']
)
def test_trouble_with_one_include_neither_stops_other_formats_nor_hides_the_next(cli, trouble):
    band(f'{trouble}\n#include "a.mid"', {"own/a.mid": "; mine", "own/huge": ""})
    os.mkfifo("own/pipe"), os.truncate("own/huge", 65_000_000)
    assert cli("compile band.xml a.msd --to midi") == (0, "wrote out/a.mid\n", "")
    assert "this is an input" in cli("compile band.xml a.msd --to midi -o own").err


@pytest.mark.parametrize(("files", "each"), [(150, 1), (40, 2)])
def test_includes_that_go_too_deep_or_multiply_are_an_error(cli, files, each):
    band('#include "0"', {f"own/{number}": f'#include "{number + 1}"\n' * each for number in range(files)})
    assert "error: the orchestra's #include lines go round" in cli("compile band.xml a.msd --to csound").err


def test_files_that_include_each_other_under_guards_are_copied_once(cli):
    guarded = '#ifndef {0}\n#define {0} #1#\n#include "{1}"\ngi{0} = 1\n#end\n'.format
    band('#include "A"', {"own/A": guarded("A", "B"), "own/B": guarded("B", "A")})
    assert cli("compile band.xml a.msd --to csound").status == 0
    assert [line for line in Path("out/a.csd").read_text().splitlines() if line[:2] == "gi"] == ["giB = 1", "giA = 1"]


def test_a_name_that_only_csound_can_work_out_is_left_to_it(cli):
    band('\n#includestr "$VOICES"')
    status, _, err = cli("compile band.xml a.msd --to csound --strict")
    assert (status, err.split(" macros decide")[0]) == (0, "own/band.csd:2: note:")
    assert '#includestr "$VOICES"' in Path("out/a.csd").read_text()


def test_export_spares_a_file_that_was_included_after_the_ensemble_was_loaded():
    loaded = ensemble.load(band(""))
    put("own/band.csd", INCLUDE), put("own/a.sco", "; mine")
    with pytest.raises(ensemble.EnsembleError, match="this is an input"):
        ensemble.compile(ensemble.read("a.msd"), loaded).export("own", formats="csound")


def test_watch_follows_includes_at_any_depth_and_those_that_are_yet_to_come(start):
    band(unified(score='#include "lib/one"'), {"own/lib/one": '#include "two"', "own/lib/two": ""})
    with open("log", "w") as log:
        process = start("compile band.xml a.msd --to csound --watch", stderr=log)
    for runs, (name, text) in enumerate([("two", '#include "three"'), ("three", "; new"), ("three", "; edited")], 1):
        until(lambda runs=runs: Path("log").read_text().count("Ctrl-C stops") == runs)
        put("own/lib/saving", text).replace(f"own/lib/{name}")
    until(lambda: "; edited" in Path("out/a.csd").read_text())
    process.send_signal(signal.SIGINT)
    assert process.wait(60) == 0
