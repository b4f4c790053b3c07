"""Files and folders as people really keep them, and the damage that they suffer."""

import os
import unicodedata

import pytest

from ensemble import limits
from ensemble.diagnostics import EnsembleError, Report
from ensemble.readers import find_movements
from tests.support import direction, messages, movement, note, part, read

SONG = part(
    direction("D", "più f", above=True),
    "C4     8    é   h     u        (           Kö-",
    note("D4", 8, ")", text="nig"),
    "|",
    note("E4", 16, "F"),
    name="Flûte",
    title="Thème",
)


def contents(score):
    """The music without its line numbers."""
    return [
        (
            one.name,
            one.native,
            [item._replace(line=0, id=0) for item in one.notes],
            *([item._replace(line=0) for item in some] for some in (one.directions, one.barlines)),
        )
        for one in score.parts
    ]


def saved(folder, name, data):
    (folder / name).parent.mkdir(parents=True, exist_ok=True)
    (folder / name).write_bytes(data if isinstance(data, bytes) else data.encode())
    return folder / name


def faults(music):
    report = Report()
    try:
        read(music, report)
    except EnsembleError:
        assert report.failed
    return messages(report)


def found(folder):
    return {str(one.folder / one.name): [path.name for path in one.files] for one in find_movements([folder], Report())}


def player(position, of=3, name=None):
    return part(note("C4", 16), name=name or f"Violino {position}", position=position, of=of)


WAYS = {
    **{
        name: SONG.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "cp437", "mac_roman")
    },
    "decomposed accents": unicodedata.normalize("NFD", SONG).encode(),
    "UTF-8 with one byte of a code page": SONG.encode().replace("ö".encode(), b"\xf6"),
    "CRLF": SONG.replace("\n", "\r\n").encode(),
    "CR": SONG.replace("\n", "\r").encode(),
    "trailing blanks": SONG.replace("\n", "  \t\n").encode(),
    "padded to 80 columns": "\n".join(line.ljust(80) for line in SONG.split("\n")).encode(),
    "blank lines": f"\n\n{SONG}\n\n".replace("\nmeasure", "\n\nmeasure").replace("\n$", "\n\n$").encode(),
    "double spaced": SONG.replace("\n", "\n\n").encode(),
    "no blank lines": "\n".join(filter(None, SONG.split("\n"))).encode(),
    "no last newline": SONG.rstrip().encode(),
    "DOS end mark": SONG.encode() + b"\x1a",
}


@pytest.mark.parametrize("way", WAYS)
def test_an_ordinary_file_reads_like_a_clean_one(way, tmp_path):
    report = Report()
    assert contents(read(saved(tmp_path, "thème 1.msd", WAYS[way]), report)) == contents(read(SONG))
    assert messages(report) == []


@pytest.mark.parametrize(("record", "marks"), [("C4\t16", 0), ("C4    16\tw     u\t       F", 1)])
def test_tabs_are_read_where_there_is_one_reading(record, marks):
    (only,) = read(part(record)).parts[0].notes
    assert (str(only.pitch), only.duration, len(only.marks)) == ("C4", 16, marks)


@pytest.mark.parametrize(
    ("music", "message"),
    [
        (part("C4\t4\tq\tu\t."), "test.msd:14: error: a tab in this record"),
        (part("C5\t2        q     u                    it"), "test.msd:14: error: a tab in this record"),
        (part("H4     4"), "test.msd:14: error: cannot read the pitch and duration"),
        (part("C4   1,5"), "test.msd:14: error: cannot read the pitch and duration"),
        (part("C4   nan"), "test.msd:14: error: cannot read the pitch and duration"),
        (part(note("C4", 4), attributes="Q:0"), 'test.msd:13: error: "Q:0" is no number of divisions'),
        (part(note("C4", 4), attributes="Q:inf"), 'test.msd:13: error: "Q:inf" is no number of divisions'),
        (part(note("C4", 4), attributes="K:0"), "test.msd:14: error: a note comes before any Q:"),
        (part(note("C4", 4), attributes="Q:4 K:x"), 'test.msd:13: warning: the attribute "K:x"'),
        (part(note("B9", 4)), "test.msd:14: warning: B9 is above G9"),
        (part(note("C4", 4), "back   8", note("C4", 4)), "test.msd:15: warning: back 8 goes past the start of the bar"),
        (part(note("C4", 4), "&", note("C4", 4)), "test.msd:15: error: this comment block is never closed"),
        (part(" E4    4"), "test.msd:14: error: this note joins a chord, but no note precedes it"),
        (part(note("C4", 4), "d"), 'test.msd:15: warning: the record "d" is not understood'),
        (part(note("C4", 4), "S"), 'test.msd:15: warning: the record "S" is not understood'),
        (part(note("C4", 4), "S C33:uwn4"), 'test.msd:15: warning: the sound direction "C33:"'),
        (part(note("C4", 4), note("D4", 4)).split("mheavy")[0], "test.msd:15: error: the part stops without /END"),
        (part(note("C4", 4)).split("/END")[0], "test.msd:15: warning: the part stops without /END"),
        (part(note("C4", 4)) + "C4     4", "test.msd:17: warning: what follows /END is not read"),
        (player(1) + "/eof\n" + player(2)[:60], "test.msd:18: error: the part that starts here has no complete header"),
        (
            "/eof\n".join([player(1, 4), player(2, 4), player(4, 4)]),
            "test.msd:9: warning: part 3 of 4 of the score group is absent",
        ),
        (part(), "test.msd:9: error: the movement has no notes or rests"),
        ("Dear Sir,\n", "test.msd:1: error: this is not MuseData"),
        ("", "test.msd:1: error: this is not MuseData"),
    ],
)
def test_damage_is_named_with_its_line(music, message):
    assert faults(music)[0].startswith(message)


def test_a_short_bar_is_named_and_the_parts_stay_together_after_it():
    whole, short = (part(note("C4", 16), "|", note("C4", length), "|", note("G4", 16)) for length in (16, 12))
    report = Report()
    score = read(movement(whole, short, whole), report)
    assert messages(report) == [
        'test.msd:38: warning: bar 2 lasts 3 quarters, but 4 in "Violino"; correct its durations'
    ]
    assert [one.notes[-1].onset for one in score.parts] == [32, 32, 32]


def test_a_part_with_fewer_bars_is_named():
    whole = part(note("C4", 16), "|", note("C4", 16))
    assert "this part has 1 bars, but" in faults(movement(whole, whole, part(note("C4", 16))))[0]


def test_one_fault_a_thousand_times_is_listed_a_few_times_and_counted():
    listed = faults(part(note("C4", 16), ["q"] * 1000))
    assert len(listed) == 6
    assert listed[-1].startswith("test.msd:20: warning: 995 more like this one")


def test_part_files_make_one_movement_named_after_their_folder_whatever_else_is_there(tmp_path):
    folder = tmp_path / "Träume 1"
    for position in (1, 2, 3):
        saved(folder, f"0{4 - position}", player(position))
    clutter = {"README.md": "# Notes\n", "score.pdf": b"%PDF-1.4\x00\xff", ".01.swp": player(1), "01~": player(1),
               "01.bak": player(1), "#02#": player(2), ".git/01": player(1), "out/x.mid": b"MThd\0\0\0\6"}  # fmt: skip
    for name, data in clutter.items():
        saved(folder, name, data)
    assert found(folder) == {"Träume 1": ["01", "02", "03"]}
    assert [one.name for one in read(folder).parts] == ["Violino 1", "Violino 2", "Violino 3"]


def test_parts_that_all_claim_to_be_the_only_one_go_by_file_name(tmp_path):
    for number, name in ((10, "Cello"), (2, "Viola"), (1, "Violin")):
        saved(tmp_path, f"p{number}.md", player(1, 1, name).replace(" of ", " 0f " if number == 2 else " of "))
    assert [one.name for one in read(tmp_path).parts] == ["Violin", "Viola", "Cello"]


def test_a_tree_is_mirrored_and_other_files_are_movements_by_themselves(tmp_path):
    saved(tmp_path, "a/whole.msd", movement(player(1, 1), player(1, 1)))
    saved(tmp_path, "a/solo.md2", player(1, 1))
    saved(tmp_path, "a/solo revised.md2", player(1, 1))
    for position in (1, 2):
        saved(tmp_path, f"b/first/{position}", player(position, 2))
    assert set(found(tmp_path)) == {"a/whole", "a/solo", "a/solo revised", "b/first"}


@pytest.mark.parametrize("damage", [player(3)[:60], "&\n" + player(3)])
def test_a_damaged_file_without_an_extension_fails_its_movement(damage, tmp_path):
    for name, text in (("01", player(1)), ("02", player(2)), ("03", damage)):
        saved(tmp_path, name, text)
    assert faults(tmp_path)[0].startswith(f"{tmp_path / '03'}:1: error: this is not MuseData")


def test_a_readme_that_quotes_musedata_is_not_a_movement(tmp_path):
    saved(tmp_path, "solo", player(1, 1))
    saved(tmp_path, "README.md", "Each file has\n\nGroup memberships: score\n")
    assert set(found(tmp_path)) == {"solo"}


def test_extracted_parts_without_names_are_told_from_versions_by_their_notes(tmp_path):
    for file, pitch in (("duo/a", "E4"), ("duo/b", "C4")):
        saved(tmp_path, file, part(note(pitch, 16), name=""))
    assert found(tmp_path) == {"duo": ["a", "b"]}


def tunes(folder, *rows):
    """Files a, b and so on, each from its title, its part's name, its bars, and its place in its group."""
    for file, (title, name, bars, position, of) in zip("abcd", rows, strict=False):
        saved(
            folder / "set", file, part([note("C4", 16), "|"] * bars, name=name, title=title, position=position, of=of)
        )
    return sorted(map("".join, found(folder).values()))


@pytest.mark.parametrize(
    ("title", "name", "bars", "movements"),
    [
        ("The Lark", "Viola", 2, ["a", "b"]),
        ("Minuet 2 in G", "Viola", 2, ["a", "b"]),
        ("Minuet 1 in D", "Viola", 2, ["a", "b"]),
        ("Menuet 1 in G", "Viola", 3, ["a", "b"]),
        ("Menuet 1 in G", "Flute", 2, ["a", "b"]),
        ("Menuet 1 in G", "Viola", 2, ["ab"]),
        ("Minuet 1 in G (Viola)", "Viola", 2, ["ab"]),
        ("", "Viola", 2, ["ab"]),
        ("MINUET  I, in G.", "Viola", 3, ["ab"]),
    ],
)
def test_titles_tell_two_tunes_from_the_extracted_parts_of_one(title, name, bars, movements, tmp_path):
    assert tunes(tmp_path, ("Minuet 1 in G", "Flute", 2, 1, 1), (title, name, bars, 1, 1)) == movements


def test_the_parts_of_a_numbered_group_stay_together_whatever_their_titles(tmp_path):
    rows = [("Trio", "Oboe", 2, 1, 3), ("Sonata a tre", "Viola", 3, 2, 3), ("Trio", "Cello", 2, 3, 3)]
    assert tunes(tmp_path, ("The Lark", "Flute", 2, 1, 1), *rows) == ["a", "bcd"]


def test_two_duets_with_the_same_numbers_stay_two(tmp_path):
    rows = [(title, name, 2, place, 2) for place, name in ((1, "Oboe"), (2, "Viola")) for title in ("Jig", "Reel")]
    assert tunes(tmp_path, *rows) == ["ac", "bd"]


def test_trees_with_the_same_names_in_them_are_mirrored_under_their_own(tmp_path):
    trees = [saved(tmp_path, f"{tree}/01.msd", player(1, 1)).parent for tree in ("op1", "op2")]
    assert [str(one.folder / one.name) for one in find_movements(trees, Report())] == ["op1/01", "op2/01"]


@pytest.mark.parametrize("page", ["cp1252", "cp437", "cp850", "mac_roman"])
@pytest.mark.parametrize("name", ["Flöte", "Große Flöte", "Hörner", "Bässe", "Flûte à bec", "Breitkopf & Härtel"])
def test_a_name_alone_is_enough_to_tell_the_code_page(name, page, tmp_path):
    assert read(saved(tmp_path, "a.msd", player(1, 1, name).encode(page))).parts[0].name == name


def test_windows_punctuation_is_not_taken_for_letters(tmp_path):
    name = "Œuvre – n° 1 “l’été”"
    assert read(saved(tmp_path, "a.msd", player(1, 1, name).encode("cp1252"))).parts[0].name == name


def test_a_link_loop_ends(tmp_path):
    saved(tmp_path, "inner/solo.msd", player(1, 1))
    os.symlink(tmp_path, tmp_path / "inner" / "up")
    assert set(found(tmp_path)) == {"inner/solo"}


def test_a_copy_of_a_part_is_left_out_but_a_rival_is_refused(tmp_path):
    for name, position in (("1", 1), ("2", 2), ("2 copy", 2)):
        saved(tmp_path, name, player(position, 2))
    assert "is a copy of" in faults(tmp_path)[0] and len(read(tmp_path).parts) == 2
    saved(tmp_path, "2 copy", player(2, 2).replace("C4", "D4"))
    assert "error: this part and the one at" in faults(tmp_path)[0]


def test_part_files_that_were_simply_joined_are_one_movement():
    assert [(one.name, one.line) for one in read(player(1, 2) + player(2, 2)).parts] == [
        ("Violino 1", 9),
        ("Violino 2", 25),
    ]


def test_groups_are_never_mixed():
    music = "/eof\n".join(part(note("C4", 16), name=group, group=group) for group in ("parts", "score", "sound"))
    assert [one.name for one in read(music).parts] == ["sound"]
    assert [one.name for one in read(music, group="Score").parts] == ["score"]
    with pytest.raises(EnsembleError, match='did you mean "score"'):
        read(music, group="scroe")


def test_a_file_beyond_the_limit_is_refused_unread(tmp_path):
    with open(tmp_path / "huge.msd", "wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    assert "the limit is 64,000,000" in faults(tmp_path / "huge.msd")[0]


def test_a_movement_beyond_the_limits_is_refused():
    assert "limit of 500,000 quarters" in faults(part(["C4   999"] * 600, attributes="Q:1"))[0]
    assert "limit of 100,000 bars" in faults(part(["measure"] * 100_001))[0]
    assert "limit of 2,000,000 notes" in faults(part("C4     1\n" * 2_000_001))[0]
    assert "limit of 5,000,000 lines" in faults(part("\n" * 5_000_000))[0]
    assert "limit of 1,000 parts" in faults(movement(*[player(1, 1)] * 1001))[0]
    assert "there are 100,000 faults" in "".join(faults(part("q\n" * 200_000)))
    primes = [record for prime in (101, 103, 107, 109) for record in (f"$  Q:{prime}", "C4     1")]
    assert "ticks to a quarter" in faults(part(primes))[0]
