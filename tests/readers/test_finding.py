"""Which files are taken for which format, and which make one movement."""

import pytest

from ensemble.api.movements import find
from ensemble.diagnostics import Report
from tests.small_scores import kern, musicxml, mxl, saved, tone, zipped
from tests.support import ensemble_xml, messages, note, part, remarks
from tests.test_imports import loaded_by

XML, KERN, MUSEDATA = musicxml(), kern(), part(note("C4", 16))
OUR_XML, OUR_MUSEDATA = musicxml(software="ensemble 1.0.0"), f"@ Written by ensemble\n{MUSEDATA}"


def found(*paths, formats=(), report=None):
    """Each movement's output name, with its format and its files' names."""
    return {
        stem.as_posix(): (one.format, *(file.name for file in one.members or one.files))
        for one, stem in find(paths, None, report or Report(), formats)
    }


def complaint(path, **options):
    report = Report()
    assert found(path, report=report, **options) == {}
    (message,) = messages(report)
    return message


CONTENTS = {
    "plain": ("musicxml", XML),
    "timewise": ("musicxml", XML.replace("score-partwise", "score-timewise")),
    "UTF-16": ("musicxml", f'<?xml version="1.0" encoding="UTF-16"?>\n{XML}'.encode("utf-16")),
    "UTF-16 without a mark": ("musicxml", XML.encode("utf-16-be")),
    "a long comment": ("musicxml", f"<!-- <ensemble> {'long ' * 30_000} -->\n{XML}"),
    "a DOCTYPE": ("musicxml", f'<!DOCTYPE score-partwise [<!ENTITY a "]><b>">]>\n{XML}'),
    "compressed": ("musicxml", mxl(XML)),
    "kern": ("kern", KERN),
    "kern in UTF-16": ("kern", KERN.encode("utf-16")),
    "kern after long comments": ("kern", "!! remark\r\n" * 9000 + KERN),
    "kern after another spine": ("kern", "**dynam\t**kern\np\t4c\n*-\t*-\n"),
    "MuseData": ("musedata", MUSEDATA),
}


@pytest.mark.parametrize("name", ["a", "a.xml", "a.krn", "a.mxl", "a.msd", "a.txt", "a.mus"])
@pytest.mark.parametrize(("format", "content"), CONTENTS.values(), ids=CONTENTS)
def test_content_goes_before_the_ending(format, content, name, tmp_path):
    saved(tmp_path, {name: content})
    assert [*found(tmp_path).values()] == [*found(tmp_path / name).values()] == [(format, name)]


def test_an_mxl_that_is_called_zip_is_one_score_wherever_it_lies(tmp_path):
    saved(tmp_path, {"a.zip": mxl(XML), "b.krn": KERN, "packed/c.zip": zipped({"inner.zip": mxl(XML)})})
    assert found(tmp_path / "a.zip") == {"a": ("musicxml", "a.zip")}
    assert found(tmp_path) == {"a": ("musicxml", "a.zip"), "b": ("kern", "b.krn")}
    assert found(tmp_path / "packed") == {"c": ("musicxml", "inner.zip")}


def test_a_damaged_file_whose_ending_promises_music_goes_to_its_reader(tmp_path):
    saved(tmp_path, {"a.mxl": mxl(XML)[:40], "b.krn": "", "c.xml": "", "op.18": KERN})
    assert found(tmp_path) == {"a": ("musicxml", "a.mxl"), "b": ("kern", "b.krn"), "op.18": ("kern", "op.18")}


def test_ensemble_files_and_other_xml_are_no_music(tmp_path):
    band = ensemble_xml("<!-- <score-partwise> -->")
    book = mxl("<package/>")
    saved(tmp_path, {"a.xml": XML, "band.xml": band, "band.musicxml": band, "pom.xml": "<project/>", "b.epub": book})
    report = Report()
    assert found(tmp_path, report=report) == {"a": ("musicxml", "a.xml")}
    assert messages(report) == remarks(report) == []
    assert "this is an ensemble file" in complaint(tmp_path / "band.xml")
    assert "its outermost element is <project>" in complaint(tmp_path / "pom.xml")


@pytest.mark.parametrize("packed", [False, True])
def test_musedata_shuts_out_other_formats_with_a_note(packed, tmp_path):
    files = {"deep/a.msd": MUSEDATA, "a.mxl": mxl(XML), "b.xml": XML, "c.krn": KERN}
    path = saved(tmp_path, {"a.zip": zipped(files)}) / "a.zip" if packed else saved(tmp_path, files)
    report = Report()
    assert found(path, report=report) == {"a" if packed else "deep/a": ("musedata", "a.msd")}
    assert messages(report) == []
    (said,) = remarks(report)
    assert "2 MusicXML files and 1 kern file are passed over" in said
    assert "--from musedata,musicxml,kern" in said


def test_musedata_in_an_archive_shuts_out_what_lies_beside_the_archive(tmp_path):
    saved(tmp_path, {"a.zip": zipped({"01": MUSEDATA}), "b.xml": XML})
    assert found(tmp_path) == {"a": ("musedata", "01")}


def test_each_tree_chooses_for_itself_and_what_is_passed_over_renames_nothing(tmp_path):
    saved(tmp_path, {"one/a.msd": MUSEDATA, "one/b.xml": XML, "two/b.xml": XML})
    assert found(tmp_path / "one", tmp_path / "two") == {"a": ("musedata", "a.msd"), "b": ("musicxml", "b.xml")}


def test_chosen_formats_apply_to_folders_and_not_to_named_files(tmp_path):
    saved(tmp_path, {"a.msd": MUSEDATA, "b.xml": XML, "c.krn": KERN, "only/d.xml": XML})
    report = Report()
    assert set(found(tmp_path, formats=["kern", "musedata"], report=report)) == {"a", "c"}
    assert remarks(report) == []
    assert set(found(tmp_path / "b.xml", formats=["kern"])) == {"b"}
    assert "no kern was found in this folder, only 1 MusicXML file" in complaint(tmp_path / "only", formats=["kern"])


@pytest.mark.parametrize("place", ["", "out/"])
@pytest.mark.parametrize(("name", "source"), [("a.mxl", mxl(XML)), ("a.krn", KERN), ("a.md2", MUSEDATA)], ids="xkm")
@pytest.mark.parametrize("packed", [False, True])
def test_our_output_is_not_read_beside_its_source(name, source, place, packed, tmp_path):
    files = {name: source, f"{place}a.musicxml": OUR_XML, f"{place}a.msd": OUR_MUSEDATA}
    saved(tmp_path, {"a.zip": zipped(files)} if packed else files)
    report = Report()
    assert [files for _, *files in found(tmp_path, report=report).values()] == [[name]]
    assert messages(report) == remarks(report) == []


def test_our_output_is_left_out_even_if_its_source_is_not_chosen(tmp_path):
    saved(tmp_path, {"a.msd": MUSEDATA, "a.musicxml": OUR_XML, "b.xml": XML})
    assert set(found(tmp_path, formats=["musicxml"])) == {"b"}


def test_our_files_are_read_where_they_are_named_or_have_no_source(tmp_path):
    saved(tmp_path, {"a.krn": KERN, "out/a.musicxml": OUR_XML, "mine/z.msd": OUR_MUSEDATA, "mine/b.xml": XML})
    assert found(tmp_path / "out") == found(tmp_path / "out/a.musicxml") == {"a": ("musicxml", "a.musicxml")}
    assert found(tmp_path / "mine") == {"z": ("musedata", "z.msd")}


def test_our_file_that_another_program_has_edited_is_a_source(tmp_path):
    saved(tmp_path, {"a.mxl": mxl(XML), "a.musicxml": musicxml(software="ensemble 1.0.0</software><software>Other")})
    assert found(tmp_path) == {"a": ("musicxml", "a.musicxml"), "a-2": ("musicxml", "a.mxl")}


def xml_part(title="Duo", parts=("Cello",), bars=1):
    return musicxml(*[tone()] * bars, title=title, parts=parts)


def kern_part(title="Duo", parts=("Cello",), bars=1):
    return kern(*["1c"] * bars, title=title, parts=parts)


WRITERS = pytest.mark.parametrize("write", [xml_part, kern_part, lambda **said: mxl(xml_part(**said))], ids="xkz")


@WRITERS
def test_single_parts_of_one_title_and_length_are_one_movement(write, tmp_path):
    folder = saved(tmp_path / "duo", {"p10": write(), "p2": write(parts=["Violin"]), "other": write(title="Air")})
    for paths in ([folder], [*folder.iterdir()]):
        assert {name: files for name, (_, *files) in found(*paths).items()} == {
            "duo": ["p2", "p10"],
            "other": ["other"],
        }


@WRITERS
@pytest.mark.parametrize(
    ("first", "second"),
    [({}, {"title": "Air"}), ({"title": ""}, {"title": ""}), ({}, {"bars": 2}), ({}, {"parts": ["Violin"]}),
     ({}, {"parts": ["Viola", "Cello"]})],
    ids=["titles", "no title", "bars", "one name", "two parts"],
)  # fmt: skip
def test_files_that_fail_any_test_for_parts_are_movements_by_themselves(write, first, second, tmp_path):
    assert set(found(saved(tmp_path, {"a": write(parts=["Violin"], **first), "b": write(**second)}))) == {"a", "b"}


def test_two_staves_of_a_kern_piano_are_a_single_part(tmp_path):
    piano = kern_part(parts=["Piano"] * 2).replace("*M4/4\t*M4/4", "*Ipiano\t*Ipiano")
    assert found(saved(tmp_path / "duo", {"a": kern_part(), "b": piano})) == {"duo": ("kern", "a", "b")}


@pytest.mark.parametrize(
    ("name", "content", "what"),
    [
        ("a.mscz", mxl("<museScore/>", "a.mscx"), "MuseScore"),
        ("a.xml", '<?xml version="1.0"?><museScore version="4.20"/>', "MuseScore"),
        ("a.mxl", mxl("<museScore/>", "a.mscx"), "MuseScore"),
        ("a.SIB", b"\0\1", "Sibelius"),
        ("a.musx", b"\0\1", "Finale"),
        ("a.dorico", zipped({"score.dtn": ""}), "Dorico"),
        ("a.capx", b"\0\1", "capella"),
        ("a.gp5", b"\0\1", "Guitar Pro"),
        ("a.xml", "<mei/>", "MEI"),
        ("a.txt", '% tune\n\\version "2.24"\n', "LilyPond"),
        ("a.txt", "X:1\nT:Reel\n", "ABC"),
        ("a", b"MThd\0\0\0\6", "MIDI"),
        ("a", b"%PDF-1.7\n", "PDF"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 11 else "",
)
def test_another_programs_file_is_named_with_the_way_to_musicxml(name, content, what, tmp_path):
    saved(tmp_path, {name: content})
    for path in (tmp_path / name, tmp_path):
        problem, _, remedy = complaint(path).partition("; ")
        assert f"{what} file" in problem
        assert "MusicXML" in remedy


def test_of_several_such_files_the_one_that_gives_the_best_musicxml_is_named(tmp_path):
    assert "z.sib is a Sibelius file" in complaint(saved(tmp_path, {"a.pdf": "", "b.mid": "", "z.sib": ""}))


def test_finding_imports_no_reader_that_it_has_no_file_for(tmp_path):
    saved(tmp_path, {"a.mxl": mxl(XML), "b.krn": KERN, "c.xml": XML})
    imports = "from ensemble.readers import find_movements, Report"
    loaded = loaded_by(f"{imports}\nassert len(find_movements([{str(tmp_path)!r}], Report())) == 3")
    assert not loaded & {"lxml", "ensemble.readers.musicxml", "ensemble.readers.kern"}
