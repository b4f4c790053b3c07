"""The text that --for takes."""

import re

import pytest

from ensemble.instruments import KINDS
from ensemble.instruments.players import players_in
from tests.support import ROOT

QUARTET = "Violin 1, Violin 2, Viola, Cello"
WINDS = "Flute, Oboe, Clarinet, Horn, Bassoon"


def voices(text):
    return ", ".join(player.name for player in players_in(text))


def test_the_manuals_ensembles_and_lists_have_the_voices_that_it_shows():
    section = (ROOT / "docs/command-line.md").read_text("utf-8").split("## Players")[1].split("\n## ")[0]
    rows = re.findall(r"^\| (`.*`) \| (.*) \|$", section, re.MULTILINE)
    assert len(rows) > 10
    for texts, shown in rows:
        assert {voices(text) for text in re.findall("`(.*?)`", texts)} == {shown}


@pytest.mark.parametrize(
    "text", ["Wind Quintet", "wind-quintet", " WIND\tquintet ", "windquintet", "wood_wind quintet"]
)
def test_case_hyphens_and_blanks_do_not_matter(text):
    assert voices(text) == WINDS


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2 oboes, bassoon", "Oboe 1, Oboe 2, Bassoon"), ("bassoon; 2x oboe", "Bassoon, Oboe 1, Oboe 2"),
        ("flute, viola and cello", "Flute, Viola, Cello"), ("a flute, an oboe, and a horn", "Flute, Oboe, Horn"),
        ("violin + piano", "Violin, Piano"), ("violin, flute, violin", "Violin 1, Flute, Violin 2"),
        ("violin II, violin", "Violin 2, Violin 1"), ("first violin, 2nd violin, viola, cello", QUARTET),
        ("violin, string trio", QUARTET), ("zwei Bratschen und Kontrabaß", "Viola 1, Viola 2, Double bass"),
        ("cor anglais, flûte à bec, viola da gamba", "English horn, Recorder, Viol"),
        ("French horn, tenor trombone", "Horn, Trombone"), ("bassclarinet, double-bass", "Bass clarinet, Double bass"),
        ("horn in E, E-flat clarinet, Bb trumpet", "Horn in E, Clarinet in E flat, Trumpet in B flat"),
        ("Klarinette in B", "Clarinet in B flat"), ("trumpet in C, flute in C", "Trumpet in C, Flute"),
    ],
)  # fmt: skip
def test_a_list_keeps_its_order_and_like_players_are_numbered(text, expected):
    assert voices(text) == expected


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("cello, bass", "Double bass"), ("bass, string quartet", "Double bass"), ("tenor, bass", "Bass"),
        ("soprano, bass, string quartet", "Bass"), ("soprano, violin, bass", "Double bass"),
        ("violin, bass voice", "Bass"),
    ],
)  # fmt: skip
def test_a_bass_is_of_its_neighbours_family(text, kind):
    assert [one.kind.name for one in players_in(text) if "bass" in one.name.lower()] == [kind]


def test_every_pitched_instrument_can_be_asked_for_by_its_own_name():
    vague = ("Bass", "Strings", "Chorus", "Continuo")
    names = [name for name, kind in KINDS.items() if kind.unpitched is None and name not in vague]
    assert [voices(name) for name in names] == names


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("wind quintett", 'mean "wind quintet"?'), ("flute, obo", '"obo"; did you mean "oboe"?'),
        ("Klarinete", '"clarinet"'), ("clarinet quintet", '"wind quintet" or "piano quintet" or "clarinet"'),
        ("piano sextet", '"piano quintet"'), ("xyzzy", "string trio, string quartet"), ("flute oboe", "put commas"),
        ("violin violin", "put commas"), ("flute 2 oboes", "put commas"), ("flute or oboe", '"flute or oboe"'),
        ("piccolo trumpet", '"piccolo trumpet"'), ("piano 4 hands", '"piano 4 hands"'), ("horn in F#", '"horn in f#"'),
        ("flute/piccolo", '"flute/piccolo"'), ("violin in A", "no violin is written in A"),
        ("a clarinet", '"clarinet in A"'), ("piano, bass", '"double bass"'), ("orchestra", "does not say who plays"),
        ("triangle", "no pitches"), ("violin 1, violin I", "more than once"), ("", "no players"), (" , ", "no players"),
        ("0 oboes", "count from 1"), ("-2 oboes", '"-2 oboes"'), ("1.5 oboes", '"1.5 oboes"'), ("2", '"2"'),
        ("60 violins, wind quintet", "65 players, and the limit is 64"), ("999999999 oboes", "the limit is 64"),
        pytest.param("9" * 5000 + " oboes", "...", id="endless"),
    ],
)  # fmt: skip
def test_what_is_not_wholly_understood_is_refused_with_a_remedy(text, said):
    with pytest.raises(ValueError, match=re.escape(said)):
        players_in(text)
