import json
from pathlib import Path

import pytest

from tests.cli.files import BLEMISHED, BROKEN, DUET, contents, players, put, tune
from tests.support import ROOT, module, movement, note, part


def test_convert_is_init_followed_by_compile(cli):
    put("a.msd")
    assert cli("init a.msd -o a.xml") == (0, "wrote a.xml\n", "")
    assert cli("init a.msd").out == cli("init a.msd -o -").out == Path("a.xml").read_text()
    assert cli("compile a.xml a.msd --strict").status == 0
    cli("convert a.msd -o converted")
    assert contents() == contents("converted")


def test_init_replaces_a_file_only_when_forced_and_an_input_never(cli):
    put("a.msd"), put("a.xml", "mine")
    status, _, err = cli("init a.msd -o a.xml")
    assert (status, Path("a.xml").read_text()) == (1, "mine")
    assert "--force" in err
    assert cli("init a.msd -o a.xml --force").status == 0
    assert "<ensemble" in Path("a.xml").read_text()
    assert cli("init a.msd -o a.msd --force").status == 1
    assert Path("a.msd").read_text() == DUET


def test_init_says_what_it_guessed_and_that_is_no_warning(cli):
    put("a.msd", tune(name="Zzyzx"))
    status, _, err = cli("init a.msd --strict")
    assert status == 0
    assert ": note: " in err
    assert "Zzyzx" in err


def test_init_with_strict_writes_nothing_after_a_warning(cli):
    put("a.msd", BLEMISHED)
    assert cli("init a.msd --strict")[:2] == (1, "")


def test_init_needs_one_movement(cli):
    put("in/a.msd"), put("in/b.msd")
    assert cli("init in").err.startswith("in: error: there are 2 movements here (a, b)")


def test_check_alone_passes_a_good_file(cli):
    put("band.xml", players("A"))
    assert cli("check band.xml") == (0, "band.xml: no problems\n", "")


def test_check_shows_who_plays_what_and_writes_nothing(cli):
    put("a.msd"), put("band.xml", players("High", "Low"))
    status, out, _ = cli("check band.xml --strict a.msd")
    assert status == 0
    assert [line.split()[:5] for line in out.splitlines()[1:4]] == [
        ["source", "voice", "choir", "instrument", "channel"],
        ["Violino", "High", "All", "Organ", "1"],
        ["Violoncello", "Low", "All", "Organ", "2"],
    ]
    assert list(contents(".")) == ["a.msd", "band.xml"]


def test_check_counts_the_players_objections_and_strict_lets_them_pass(cli):
    put("a.msd", part(note("C5", 16), note(" E5", 16)))
    put("band.xml", '<ensemble><choir><voice name="A"/></choir><instrument name="Flute"/></ensemble>')
    status, out, err = cli("check band.xml a.msd --strict")
    assert (status, out.splitlines()[-3:]) == (
        0,
        ["  every note of the source is played", "", "band.xml: no problems, 1 note"],
    )
    assert err.startswith('a.msd:14: note: "A" has chords')


def test_check_says_what_nobody_plays(cli):
    put("a.msd", part(note("C5", 16), "|", note("D5", 8), note("E5", 8), "|", note("F5", 16)))
    voice = '<voice name="A"><source part="1" endTime="m2"/></voice>'
    put("band.xml", f"<ensemble><choir>{voice}</choir><instrument/></ensemble>")
    assert cli("check band.xml a.msd").out.splitlines()[3:5] == [
        "  nobody plays 3 of the source's 4 notes (75.0%): 0 doubled by others, 3 lost",
        '    part 1 "Violino" loses 3, in bars 2-3',
    ]
    (checked,) = json.loads(cli("check band.xml a.msd --json").out)["movements"]
    parts = [{"part": "Violino", "position": 1, "lost": 3, "bars": "bars 2-3"}]
    assert checked["coverage"] == {"notes": 4, "doubled": 0, "lost": 3, "parts": parts}


def test_check_reports_the_ensemble_and_the_parts_in_one_run(cli):
    put("a.msd", BROKEN), put("band.xml", players("A", more="<midii/>"))
    status, out, err = cli("check band.xml a.msd")
    assert (status, out) == (1, "band.xml: 2 errors, 0 warnings\n")
    assert [line.split(": ")[0] for line in err.splitlines()] == ["band.xml:6", "a.msd:13"]


def test_an_error_in_the_ensemble_does_not_hide_a_source_that_names_no_part(cli):
    voice = '<voice name="A"><source part="Violin"/></voice>'
    put("a.msd"), put("band.xml", f'<ensemble><choir>{voice}</choir>\n<instrument id="x"/></ensemble>')
    assert [line.split(": ")[0] for line in cli("check band.xml a.msd").err.splitlines()] == [
        "band.xml:2",
        "band.xml:1",
    ]


def test_check_finds_what_only_an_enabled_format_would(cli):
    put("a.msd", movement(*(tune(name=f"V{number}") for number in range(41))))
    put(
        "band.xml",
        players(*(f"V{number}" for number in range(41)), more="<noteList><format>MUSICV</format></noteList>"),
    )
    status, _, err = cli("check band.xml a.msd")
    assert status == 1
    assert "MUSIC V" in err


@pytest.mark.parametrize(("flag", "status", "severity"), [("", 0, "warning"), ("--strict", 1, "error")])
def test_check_as_json_has_the_problems_and_the_table(cli, flag, status, severity):
    put("a.msd", BLEMISHED), put("band.xml", players("Solo"))
    done = cli(f"check band.xml a.msd --json {flag}")
    document = json.loads(done.out)
    assert (done.status, document["ok"]) == (status, not status)
    assert [(found["severity"], found["file"], found["line"]) for found in document["diagnostics"]] == [
        (severity, "a.msd", 15)
    ]
    ((row,),) = (movement["assignments"] for movement in document["movements"])
    assert (row["source"], row["voice"], row["channel"]) == ("Violino", "Solo", 1)


def test_check_as_json_is_json_even_for_a_file_that_is_not_there(cli):
    status, out, _ = cli("check absent.xml absent.msd --json")
    assert status == 1
    assert [found["file"] for found in json.loads(out)["diagnostics"]] == ["absent.xml", "absent.msd"]


@pytest.mark.parametrize(("name", "start"), [("a.png", b"\x89PNG"), ("new/a.SVG", b"<?xml")])
def test_plot_writes_the_kind_of_picture_that_the_name_says(cli, name, start):
    module("matplotlib")
    put("a.msd"), put("band.xml", players("A", "B"))
    assert cli(f"plot band.xml a.msd --bars 1-2 -o {name}") == (0, f"wrote {name}\n", "")
    assert Path(name).read_bytes().startswith(start)


def test_schema_prints_the_xsd(cli):
    assert cli("schema") == (0, (ROOT / "schemas/ensemble.xsd").read_text(encoding="utf-8"), "")
