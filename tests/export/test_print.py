"""What makes pages fit for a music stand."""

import re
from dataclasses import replace
from itertools import pairwise

import pytest
from lxml import etree

from ensemble.export import render
from tests import support
from tests.export.test_pages import REST, WHOLE, drawn
from tests.support import barred, direction, movement, note, part

TUNE = [note(pitch, 4) for pitch in ("C5", "D5", "E5", "F5")]
CLARINET = {"name": "Clarinet in Bb", "attributes": "K:2 Q:4 T:4/4 X:-6 C:4"}


def job(music, settings="", *, parts=True):
    names = re.findall(r"\n(.*)\n.*\nGroup memberships", music)
    choirs = "".join(f'<choir name="{one}"><voice name="{one}"/></choir><instrument name="{one}"/>' for one in names)
    return replace(
        support.job(music, support.ensemble_xml(f"<musicXml>{settings}</musicXml>{choirs}")), player_parts=parts
    )


def pages(*arguments, **options):
    support.module("verovio")
    return render(job(*arguments, **options), "svg")


def words(page):
    """Those that stand outside the music."""
    return [text.text for text in etree.fromstring(page).xpath("//*[@transform='scale(0.01)']/*")]


def printed(job, only):
    return etree.fromstring(support.engraved(job, only))


def spelled(notes):
    signs = {"-1": "b", "1": "#"}
    parts = ([one.findtext(f"pitch/{tag}") for tag in ("step", "alter", "octave")] for one in notes)
    return [step + signs.get(alter, "") + octave for step, alter, octave in parts]


def late_entry(rests, tune=TUNE):
    return movement(part(*barred(*[tune] * (rests + 1))), part(*barred(*[REST] * rests, WHOLE), **CLARINET))


def test_every_page_after_the_first_has_its_number_and_the_parts_name():
    files = pages(movement(*(part(*barred(*[TUNE] * 130), name=name) for name in ("Flute", "Oboe"))))
    for book, name in (("", "Test"), ("-part1", "Flute"), ("-part2", "Oboe")):
        later = [page for end, page in files.items() if re.fullmatch(rf"{book}-\d+\.svg", end)][1:]
        assert later and [words(page) for page in later] == [[str(at), name] for at in range(2, len(later) + 2)]
    assert words(files["-part2-1.svg"]) == ["Oboe", "Test"]
    assert len(drawn(files["-part2-2.svg"], "mNum")) >= len(drawn(files["-part2-2.svg"], "system")) / 2


def test_the_title_the_arranger_and_the_paper_come_from_the_ensemble():
    settings = "<title>Air &amp; Dance</title><arranger>The band</arranger><paper>Letter</paper>"
    (page,) = pages(part(WHOLE), settings, parts=False).values()
    assert words(page) == ["Air & Dance", "arr. The band"]
    assert [etree.fromstring(page).get(side) for side in ("width", "height")] == ["215.9mm", "279.4mm"]
    root = etree.fromstring(render(job(part(WHOLE), settings), "musicxml")[".musicxml"])
    assert (root.findtext("*/work-title"), root.findtext("*/creator[@type='arranger']")) == ("Air & Dance", "The band")


@pytest.mark.parametrize("count", [9, 13, 17, 25])
def test_all_systems_are_full(count):
    (page,) = pages(part(*barred(*[TUNE] * count)), parts=False).values()
    lines = (system.xpath("(.//*[@class='staff'])[last()]/*[1]/@d")[0] for system in drawn(page, "system"))
    ends = [int(re.search(r"L(\d+)", line)[1]) for line in lines]
    assert len(ends) > 1 and min(ends) > 0.99 * max(ends)


def test_a_score_in_concert_pitch_still_has_transposed_parts():
    music = movement(part(WHOLE), part(note("D5", 16), **CLARINET))
    concert = job(music, "<concertPitch>true</concertPitch>")
    score, own = printed(concert.printed, None).find("part[2]"), printed(concert.printed, 1)
    assert (spelled(score.iter("note")), score.findtext(".//fifths")) == (["C5"], "0")
    assert (spelled(own.iter("note")), own.findtext(".//fifths")) == (["D5"], "2")
    files = pages(music, "<concertPitch>true</concertPitch>")
    assert ["Score in C" in words(page) for page in files.values()] == [True, False, False]


def test_a_cue_is_transposed_for_the_player_and_names_who_plays_it():
    music = job(late_entry(10))
    own = printed(music, 1)
    cues = own.xpath("//note[cue]")
    assert spelled(cues) == ["D5", "E5", "F#5", "G5"] * 2
    assert {one.getparent().get("number") for one in cues} == {"9", "10"}
    assert (own.findtext(".//multiple-rest"), own.xpath("//measure[@number=9]//words/text()")) == ("8", ["Vl."])
    assert not printed(music, None).xpath("//cue") and b"<cue" not in render(music, "musicxml")[".musicxml"]


def test_a_short_rest_needs_no_cue():
    assert not printed(job(late_entry(3)), 1).xpath("//cue")


def test_a_cue_far_from_the_staff_moves_by_octaves_and_says_so():
    own = printed(job(late_entry(10, [note(pitch, 8) for pitch in ("F6", "G6")])), 1)
    assert (spelled(own.xpath("//note[cue]"))[:2], own.xpath("//words/text()")[-1:]) == (["G5", "A5"], ["Vl. 8va"])


def letters(root):
    return [(int(one.getparent().getparent().getparent().get("number")), one.text) for one in root.iter("rehearsal")]


def test_the_score_and_all_parts_have_the_same_letters_and_one_is_at_the_double_bar():
    records = barred(*[TUNE] * 180)
    records[2 * 13 - 1] = "mdouble 14"
    music = job(movement(part(*records), part(*records, name="Viola")))
    found = letters(printed(music, None))
    assert found == letters(printed(music, 0)) == letters(printed(music, 1))
    assert "".join(letter for _, letter in found).startswith("ABCDEFGHJ")
    assert all(10 <= after - before <= 26 for (before, _), (after, _) in pairwise(found))
    assert printed(music, 1).xpath("//measure[barline/bar-style='light-light']/following-sibling::*[1]//rehearsal")


def test_a_source_with_its_own_marks_gets_no_letters():
    records = barred(*[TUNE] * 60)
    records.insert(8, direction("R", "1"))
    assert letters(printed(job(movement(part(*records), part(*barred(*[TUNE] * 60), name="Viola"))), 1)) == [(5, "1")]


def test_the_sources_own_words_for_a_return_end_with_their_bar():
    records = (WHOLE, direction("B", "Fine"), "mdouble 2", *TUNE[:3], direction("D", "Menuetto da capo"), TUNE[3])
    found = printed(job(part(*records)), None).xpath("//measure[2]/note[last()]/following-sibling::*//words")
    assert {one.text: one.get("halign") for one in found} == {"Menuetto da capo": "right", "D.C. al Fine": "right"}
