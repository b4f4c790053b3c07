"""The commands and the API on MusicXML and kern."""

from pathlib import Path

import pytest

import ensemble
from tests.cli.files import DUET, contents, keys, players, put
from tests.small_scores import FINAL, kern, musicxml, mxl, saved, tone, words, zipped

SONG = musicxml(tone("C"), tone("D"))
SUITE = musicxml(
    words("I.") + tone("C"), tone("D") + FINAL, words("II. Adagio") + tone("E"), tone("G"), numbers=(1, 2, 1, 2)
)
SOURCES = {"a.xml": SONG, "a.mxl": mxl(SONG), "a.krn": kern("1c", "1d"), "a.zip": zipped({"in/b.mxl": mxl(SONG)})}


@pytest.mark.parametrize("name", SOURCES)
def test_every_command_takes_each_format(name, cli):
    saved(Path(), {name: SOURCES[name]})
    assert cli(f"init {name} -o band.xml").status == cli(f"check band.xml {name}").status == 0
    assert cli(f"convert {name} -o one").status == cli("compile band.xml . --to midi -o two").status == 0
    assert keys("one/a.mid") == keys("two/a.mid") == [60, 62]


@pytest.mark.parametrize("output", ["out", "."])
@pytest.mark.parametrize("name", ["a.xml", "a.mxl", "a.krn"])
def test_the_same_command_gives_the_same_result_again(name, output, cli):
    saved(Path(), {name: SOURCES[name]})
    first, second = ((cli(f"convert . --to midi,musicxml,musedata -o {output}"), contents(".")) for _ in range(2))
    assert first == second
    assert first[0].status == 0


def test_a_musicxml_source_is_not_overwritten_by_the_default_formats(cli):
    put("a.musicxml", SONG)
    done = cli("convert a.musicxml -o .")
    assert (done.status, contents(".")) == (1, {"a.musicxml": SONG.encode()})
    assert "would overwrite it; choose another place with -o, or only other formats with --to" in done.err


def test_extracted_parts_are_played_together(cli):
    saved(Path("duo"), {f"{name}.xml": musicxml(tone(step), title="Duo", parts=[name]) for name, step in ("AC", "BE")})
    assert cli("convert duo --to midi").status == 0
    assert keys("out/duo.mid") == [60, 64]


def test_from_chooses_the_formats_of_a_folder(cli):
    saved(Path("in"), {"a.msd": DUET, "b.xml": SONG})
    assert "note: 1 MusicXML file is passed over" in cli("convert in --to midi -o one --strict").err
    assert cli("convert in --to midi -o two --from MusicXML").err == ""
    cli("convert in --to midi -o three --from musedata --from musicxml -j 2")
    assert [[*contents(out)] for out in ("one", "two", "three")] == [["a.mid"], ["b.mid"], ["a.mid", "b.mid"]]
    assert [ensemble.read("in", formats=formats).name for formats in (None, ["musicxml"])] == ["a", "b"]


def test_music_in_the_place_of_the_ensemble_file_is_named(cli):
    put("a.xml", SONG)
    put("band.xml", players("Violin"))
    assert "a.xml: error: this is MusicXML, and not an ensemble file; give" in cli("compile a.xml band.xml").err


def test_bars_count_within_the_chosen_movement_and_the_name_stays(cli):
    put("a.xml", SUITE)
    assert cli("convert a.xml --to midi --movement 2 --bars 1").err == ""
    assert keys("out/a.mid") == [64]


def test_a_movement_beyond_the_count_fails_only_its_file(cli):
    saved(Path("in"), {"a.xml": SONG, "b.xml": SUITE})
    done = cli("convert in --to midi --movement 2 -j 1")
    assert (done.status, [*contents()]) == (1, ["b.mid"])
    assert "a.xml: error: there is no movement 2, since this file holds only one" in done.err
    assert "this file holds 2; choose from 1 to 2" in cli("init in/b.xml --movement 3").err


@pytest.mark.parametrize("text", [SONG, DUET], ids=["musicxml", "musedata"])
def test_the_first_movement_of_a_file_that_has_one_is_that_file(text, cli):
    put("a", text)
    cli("convert a -o whole")
    cli("convert a -o first --movement 1")
    assert contents("first") == contents("whole") != {}


def test_check_lists_the_movements(cli):
    put("a.xml", SUITE)
    put("band.xml", players("Violin"))
    done = cli("check band.xml a.xml")
    assert "a\n  movement 1: I. (bars 1@1-2@1)\n  movement 2: II. Adagio (bars 1@2-2@2)\n" in done.out
    assert "note: the 2 movements of a file stay one piece" in done.err
    assert "movement" not in "".join(cli("check band.xml a.xml --movement 2")[1:])


@pytest.mark.parametrize(
    ("flag", "keyword"),
    [("--movement 0", {"movement": 0}), ("--from xml", {"formats": ["xml"]}), ("--from ,", {"formats": []})],
)
def test_a_bad_choice_is_bad_usage(flag, keyword, cli):
    put("a.xml", SONG)
    assert cli(f"convert a.xml {flag}").status == 2
    with pytest.raises(ValueError, match=r"movement|format"):
        ensemble.read("a.xml", **keyword)
