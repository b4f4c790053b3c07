"""Tuplets inside tuplets."""

import json
import re
from fractions import Fraction
from itertools import accumulate

import mido
import pytest
from lxml import etree

from ensemble.export import render
from tests import support
from tests.export.musicxml.reading import compiled
from tests.export.musicxml.test_programs import convert, musicxml

DIVISIONS = 135
LENGTHS = {"h": 2, "q": 1, "e": Fraction(1, 2), "s": Fraction(1, 4)}
#: A note is its value, R for a rest, its ratio in MuseData's base 36, and its marks. Each case fills half a bar.
#: The result has each tuplet's first and last note, depth and ratio, with a ? where its number is not shown.
CASES = {
    "middle": ("q3:2* e9:4* e9:4 e9:4! q3:2!", "1-5 1 3:2, 2-4 2 3:2"),
    "start": ("e9:4** e9:4 e9:4! q3:2 q3:2!", "1-5 1 3:2, 1-3 2 3:2"),
    "end": ("q3:2* q3:2 e9:4* e9:4 e9:4!!", "1-5 1 3:2, 3-5 2 3:2"),
    "two": ("q3:2* e9:4* e9:4 e9:4! e9:4* e9:4 e9:4!!", "1-7 1 3:2, 2-4 2 3:2, 5-7 2 3:2"),
    "all": ("e9:4** e9:4 e9:4! e9:4* e9:4 e9:4! e9:4* e9:4 e9:4!!", "1-9 1 3:2, 1-3 2 3:2, 4-6 2 3:2, 7-9 2 3:2"),
    "five-in-three": ("q3:2* sF:8* sF:8 sF:8 sF:8 sF:8! q3:2!", "1-7 1 3:2, 2-6 2 5:4"),
    "three-in-five": ("e5:4* e5:4 eF:8* eF:8 eF:8! e5:4!", "1-6 1 5:4, 3-5 2 3:2"),
    "rests": ("qR3:2* eR9:4* e9:4 eR9:4! q3:2!", "1-5 1 3:2, 2-4 2 3:2"),
    "uneven": ("q3:2* q9:4* e9:4! q3:2!", "1-4 1 3:2, 2-3 2 3:2"),
    "unmarked": ("q3:2 e9:4 e9:4 e9:4 q3:2", "1-5 1 3:2?, 2-4 2 3:2?"),
    "unmarked-two": ("e9:4 e9:4 e9:4 e9:4 e9:4 e9:4 q3:2", "1-7 1 3:2?, 1-3 2 3:2?, 4-6 2 3:2?"),
    "outer-marked": ("e9:4* e9:4 e9:4 q3:2 q3:2!", "1-5 1 3:2, 1-3 2 3:2?"),
    "inner-marked": ("e9:4* e9:4 e9:4! q3:2 q3:2", "1-5 1 3:2?, 1-3 2 3:2"),
    "one-end-for-both": ("q3:2* q3:2 e9:4* e9:4 e9:4!", "1-5 1 3:2, 3-5 2 3:2"),
    "three-deep": ("q3:2* e9:4* sR:8* sR:8 sR:8! e9:4! q3:2!", "1-7 1 3:2, 2-6 2 3:2, 3-5 3 3:2"),
    "nine": ("e9:4* e9:4 e9:4 e9:4 e9:4 e9:4 e9:4 e9:4 e9:4!", "1-9"),
    "side-by-side": ("e3:2* e3:2 e3:2! s9:4* s9:4 s9:4 s9:4 s9:4 s9:4 s9:4 s9:4 s9:4!", "1-3, 4-12"),
}


def notes(case):
    """Each note's record, its length in quarters, and whether it sounds. A half note ends the bar."""
    for word in f"{CASES[case][0]} h".split():
        value, rest, ratio, marks = re.fullmatch(r"(\w)(R(?!:))?(\w:\w)?(.*)", word).groups("")
        length = LENGTHS[value] * (Fraction(int(ratio[2], 36), int(ratio[0], 36)) if ratio else 1)
        record = f"{'rest' if rest else 'C5':5}{int(length * DIVISIONS):3}        {value}  {ratio:12}{marks}"
        yield record, length, not rest


def music(case):
    return support.part([record for record, _, _ in notes(case)], attributes=f"K:0 Q:{DIVISIONS} T:4/4 C:4")


def tuplets(root):
    found, waiting = [], {}
    for place, note in enumerate(root.iter("note"), 1):
        for end in note.iter("tuplet"):
            if end.get("type") == "start":
                ratio = ":".join(end.xpath(".//tuplet-number/text()")) + "?" * (end.get("show-number") == "none")
                found.append([f"{place}-", end.get("number", ""), ratio])
                waiting[end.get("number")] = found[-1]
            else:
                assert end.get("number") == list(waiting)[-1]
                waiting.pop(end.get("number"))[0] += str(place)
    return ", ".join(" ".join(one).strip() for one in found)


@pytest.mark.parametrize("case", CASES)
def test_each_tuplet_has_its_own_notes_and_number(case):
    assert tuplets(compiled(music(case))) == CASES[case][1]


@pytest.mark.parametrize("case", ["middle", "start", "three-in-five"])
def test_transposed_music_keeps_its_nested_tuplets(case):
    voice = '<choir name="A"><voice name="B"><source part="1" transpose="2"/></voice></choir><instrument name="Flute"/>'
    assert tuplets(compiled(music(case), voice)) == CASES[case][1]


@pytest.mark.parametrize("case", CASES)
def test_musedata_gives_the_same_tuplets_back(case):
    again = render(support.job(music(case)), "musedata")[".msd"].decode()
    assert tuplets(compiled(again)) == CASES[case][1]


def onsets(case):
    _, lengths, sounds = zip(*notes(case), strict=True)
    return [float(at) for at, sounding in zip(accumulate((0, *lengths)), sounds, strict=False) if sounding]


@pytest.mark.parametrize("case", CASES)
def test_verovio_has_each_tuplet_around_its_own_notes(case):
    toolkit = support.module("verovio").toolkit()
    assert toolkit.loadData(support.engraved(support.job(music(case))).decode())
    root = etree.fromstring(toolkit.getMEI().encode())
    timed = [one for one in root.iter("{*}note", "{*}rest") if not one.get("grace")]
    spans = [[timed.index(one) + 1 for one in tuplet.iter() if one in timed] for tuplet in root.iter("{*}tuplet")]
    assert [f"{span[0]}-{span[-1]}" for span in spans] == re.findall(r"\d+-\d+", CASES[case][1])


def test_musescore_plays_nested_tuplets_in_time(tmp_path):
    for case in CASES:
        (tmp_path / f"{case}.musicxml").write_bytes(musicxml(music(case)))
    convert(tmp_path, list(CASES), "mid", "mlog")
    wrong = {}
    for case in CASES:
        played = mido.MidiFile(tmp_path / f"{case}.mid")
        track = mido.merge_tracks(played.tracks)
        ticks = zip(accumulate(message.time for message in track), track, strict=True)
        heard = [tick / played.ticks_per_beat for tick, one in ticks if one.type == "note_on" and one.velocity]
        verdict = json.loads((tmp_path / f"{case}.mlog").read_text())
        if verdict != {"result": 0} or heard != pytest.approx(onsets(case), abs=0.005):
            wrong[case] = verdict, heard
    assert wrong == {}
