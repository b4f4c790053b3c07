import os

import pytest
from lxml import etree

import ensemble
from tests import support
from tests.cli.files import BROKEN, contents, put, tune
from tests.export.musicxml.reading import schema
from tests.export.test_pages import drawn
from tests.export.test_print import spelled, words
from tests.support import movement, note, part


def duet(pitch, **header):
    return movement(tune(pitch, pitch, **header), tune("C4", "C4", name="Viola", **header))


def joined(name="work"):
    root = etree.parse(f"out/{name}.musicxml").getroot()
    assert schema().validate(root), schema().error_log
    return root


def tunes(root):
    return [spelled(one.xpath(".//note[pitch]")) for one in root.iter("part")]


def test_a_folder_is_joined_in_the_order_of_its_numbers_and_files_in_the_order_given(cli):
    for number, pitch in ((1, "C5"), (2, "D5"), (10, "E5")):
        put(f"in/no{number}.msd", duet(pitch))
    done = cli("convert in --to musicxml --join work")
    assert (done.status, done.out) == (0, "joined 3 movements in out/work.musicxml\n")
    assert tunes(joined()) == [["C5", "C5", "D5", "D5", "E5", "E5"], ["C4"] * 6]
    assert joined().xpath("part[1]/measure/@number") == ["1", "2"] * 3
    assert joined().xpath("part[1]/measure[print/@new-system or print/@new-page]/@number") == ["1", "1"]
    cli("convert in/no10.msd in/no1.msd --to musicxml --join work")
    assert tunes(joined())[0] == ["E5", "E5", "C5", "C5"]
    cli("convert in/no1.msd in/no10.msd in/no2.msd --to musicxml --join work")
    assert tunes(joined())[0][::2] == ["C5", "D5", "E5"]


def test_the_title_comes_once_each_movement_has_a_heading_and_an_absent_player_has_a_tacet(cli):
    support.module("verovio")
    put("in/1.msd", duet("C5")), put("in/2.msd", tune("D5", "D5")), put("in/3.msd", duet("E5"))
    assert cli("convert in --to svg,musicxml --join work").status == 0
    files = contents()
    assert list(files) == ["work-part1.svg", "work-part2.svg", "work.musicxml", "work.svg"]
    assert words(files["work.svg"]) == ["Test", "I", "II", "III"]
    assert words(files["work-part2.svg"]) == ["Viola", "Test", "I", "II", "Tacet", "III"]
    assert [len(drawn(files[f"work{end}.svg"], "note")) for end in ("", "-part1", "-part2")] == [10, 6, 4]
    assert [len(one.findall("measure")) for one in joined().iter("part")] == [6, 6]


def test_pieces_of_different_works_keep_their_titles_under_the_name_given(cli):
    support.module("verovio")
    put("in/1.msd", duet("C5", title="Air")), put("in/2.msd", duet("D5", title="Jig"))
    cli("convert in --to svg --join Dances")
    assert words(contents()["Dances.svg"]) == ["Dances", "I. Air", "II. Jig"]


def test_pieces_by_several_composers_each_name_their_own(cli):
    support.module("verovio")
    for name, credit in (("Air", "!!!COM: Purcell, Henry\n"), ("Jig", "")):
        put(f"{name}.krn", f"{credit}!!!OTL: {name}\n**kern\n*M4/4\n1c\n*-\n")
    cli("convert Air.krn Jig.krn --to svg --join Dances")
    assert words(contents()["Dances.svg"]) == ["Dances", "I. Air (Henry Purcell)", "II. Jig"]


def test_a_horn_stays_one_player_and_each_movement_states_its_crook_and_its_own_repeat(cli):
    put("in/1/horn.msd", part(note("C5", 16), name="Corno in F", attributes="K:0 Q:4 T:4/4 X:-23 C:4"))
    repeated = (note("C5", 12, q=4), "mheavy2         :|")
    put("in/2/horn.msd", part(*repeated, name="Corno in D", attributes="K:0 Q:4 T:3/4 X:-34 C:4"))
    cli("convert in --to musicxml --join work")
    (horn,) = joined().iter("part")
    assert horn.xpath(".//transpose/chromatic/text()") == ["-7", "-10"]
    assert horn.xpath("measure[2]//repeat/@direction") == ["forward", "backward"]


def test_other_formats_are_written_for_each_movement(cli):
    put("in/a.msd", duet("C5")), put("in/b.msd", duet("D5"))
    assert "wrote for single movements" in cli("convert in --to midi,musicxml --join work").out
    assert list(contents()) == ["a.mid", "b.mid", "work.musicxml"]


def test_a_work_that_lacks_a_movement_is_not_written(cli):
    put("in/a.msd", duet("C5")), put("in/b.msd", BROKEN)
    done = cli("convert in --to musicxml --join work")
    assert done.status == 1 and "b.msd:13: error" in done.err and "work was not written" in done.out
    assert contents() == {}


@pytest.mark.parametrize(
    ("more", "said"), [("--to midi --join work", "--join"), ("--to musicxml --join ../work", "with no folder")]
)
def test_bad_usage(cli, more, said):
    put("a.msd")
    done = cli(f"convert a.msd {more}")
    assert done.status == 2 and said in done.err and not os.path.exists("out")


def test_python_joins_as_the_command_does(cli):
    files = put("a.msd", duet("C5")), put("b.msd", duet("D5"))
    cli("convert a.msd b.msd --to musicxml --join work")
    compilations = [ensemble.compile(ensemble.read(file)) for file in files]
    (written,) = ensemble.join(compilations, "own", "work")
    assert written.read_bytes() == contents()["work.musicxml"]
    with pytest.raises(ValueError, match="midi holds one movement"):
        ensemble.join(compilations, "own", "work", formats=["midi"])
    with pytest.raises(TypeError, match="one or more"):
        ensemble.join([], "own", "work")
