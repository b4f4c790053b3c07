"""Keyboard music whose sound group is only tracks."""

import pytest
from lxml import etree

import ensemble
from tests.support import corpus, ensemble_xml, note, part

RIGHT, LEFT = ["D5", "F5"], ["D3", "A3"]


def source(*others, damage=""):
    """A harpsichord piece, with `others` in both groups before it."""
    sound = [*others, ("Track 1", RIGHT), ("Track 2", LEFT)]
    parts = [
        part([note(pitch, 8) for pitch in pitches], name=name, position=at, of=len(some), group=group, title="Cembalo")
        for group, some in (("sound", sound), ("score", others))
        for at, (name, pitches) in enumerate(some, 1)
    ]
    hands = [[note(pitch, 8, staff=staff) for pitch in hand] for staff, hand in ((1, RIGHT), (2, LEFT))]
    last = len(others) + 1
    both = part(hands[0], "back  16", hands[1], damage, name="", attributes="Q:4 C1:4 C2:22", position=last, of=last)
    text = "/eof\n".join([*parts, both]).replace(f"score: part 1 of {last - 1}\n", f"score: part 1 of {last}\n")
    return text.replace("C:4\n", "C:4\nS C0:W90\n", 1 + len(others))


def printed(tmp_path, music, xml=None, group=None):
    """Each printed part's name and staves, and the compilation."""
    (tmp_path / "piece.msd").write_text(music)
    (tmp_path / "band.xml").write_text(xml or "")
    band = ensemble.load(tmp_path / "band.xml") if xml else None
    compilation = ensemble.compile(ensemble.read(tmp_path / "piece.msd", group=group), band)
    root = etree.parse(compilation.export(tmp_path, formats=["musicxml"])[0])
    staves = [int(one.findtext(".//staves") or 1) for one in root.iter("part")]
    assert root.xpath("//sound/@tempo") == ["90"]
    return list(zip(root.xpath("//part-name/text()"), staves, strict=True)), compilation


def test_tracks_are_played_and_the_score_group_is_printed(tmp_path):
    parts, compilation = printed(tmp_path, source())
    assert parts == [("Harpsichord", 2)]
    assert compilation.notes()["voice"].tolist() == ["Track 1", "Track 2"] * 2 and compilation.warnings == ()


def test_the_tracks_take_the_instrument_that_the_score_group_names(tmp_path):
    parts, compilation = printed(tmp_path, source().replace("Test\n\n\n", "Test\n\nOrgano\n").replace("Track", "Voice"))
    assert (parts, set(compilation.notes()["instrument"])) == ([("Organo", 2)], {"Organ"})


def test_other_players_keep_their_staves(tmp_path):
    assert printed(tmp_path, source(("Flauto", ["A5", "A5"])))[0] == [("Flauto", 1), ("Harpsichord", 2)]


def test_the_tracks_are_printed_if_that_group_is_asked_for(tmp_path):
    assert printed(tmp_path, source(), group="sound")[0] == [("Track 1", 1), ("Track 2", 1)]


@pytest.mark.parametrize(
    ("first", "instrument", "count"),
    [("", "Piano", 1), ("", "Violin", 2), ('<source part="1" transpose="12"/>', "Piano", 2)],
)
def test_an_ensemble_that_shares_out_or_changes_the_tracks_prints_its_own_staves(tmp_path, first, instrument, count):
    voices = f'<voice name="Track 1">{first}</voice><voice name="Track 2"/>'
    xml = ensemble_xml(f'<choir name="All">{voices}</choir><instrument name="{instrument}"/>')
    assert len(printed(tmp_path, source(), xml)[0]) == count


def test_a_fault_in_the_score_group_touches_only_the_page(tmp_path):
    (path := tmp_path / "slip.msd").write_text(source(damage="?"))
    compilation = ensemble.compile(ensemble.read(path))
    assert compilation.export(tmp_path, formats=["midi"], strict=True)
    assert compilation.export(tmp_path, formats=["musicxml"]) and len(compilation.warnings) == 1
    parts, compilation = printed(tmp_path, source(damage="C4    xx"))
    assert len(parts) == 2 and "the score group cannot be read" in compilation.remarks[0].message


def test_a_published_prelude_is_printed_on_two_staves(tmp_path):
    compilation = ensemble.compile(ensemble.read(corpus("assorted/bach-bwv852-wtc1p07.md2")))
    root = etree.parse(compilation.export(tmp_path, formats=["musicxml"], strict=True)[0])
    assert root.xpath("//part/measure[1]/attributes/staves/text()") == ["2"] and len(root.findall("part")) == 1
