"""Players from their names: the customary ensembles, and lists such as "2 oboes, bassoon"."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

from ensemble.instruments.catalogue import KINDS, Kind
from ensemble.instruments.crooks import crooks, key_words, named_key, without_key
from ensemble.instruments.names import called, misspelt, recognise
from ensemble.limits import SHARERS
from ensemble.text import name_key, printable, unaccented

#: Each in the order of the score.
ENSEMBLES = {
    "string trio": ("Violin", "Viola", "Cello"),
    "string quartet": ("Violin", "Violin", "Viola", "Cello"),
    "string orchestra": ("Violin", "Violin", "Viola", "Cello", "Double bass"),
    "wind quintet": ("Flute", "Oboe", "Clarinet", "Horn", "Bassoon"),
    "brass quintet": ("Trumpet", "Trumpet", "Horn", "Trombone", "Tuba"),
    "piano trio": ("Violin", "Cello", "Piano"),
    "piano quintet": ("Violin", "Violin", "Viola", "Cello", "Piano"),
    "saxophone quartet": ("Soprano saxophone", "Alto saxophone", "Tenor saxophone", "Baritone saxophone"),
    "recorder quartet": ("Soprano recorder", "Alto recorder", "Tenor recorder", "Bass recorder"),
}
_OTHER_NAMES = {"woodwind quintet": "wind quintet", "sax quartet": "saxophone quartet", "strings": "string orchestra"}
#: The kinds that are no one player's instrument.
_SECTIONS = ("Strings", "Chorus", "Continuo")
_COUNTS = {
    word: number
    for number, words in enumerate((
        "zero no", "one a an ein eine un une uno una", "two zwei deux due", "three drei trois tre",
        "four vier quatre quattro", "five funf cinq cinque", "six sechs sei", "seven sieben sept sette",
        "eight acht huit otto", "nine neun neuf nove", "ten zehn dix dieci", "eleven", "twelve",
    ))
    for word in words.split()
}  # fmt: skip
_JOINS = r"[,;+&]|\b(?:and|with|und|mit|et|avec|ed|con)\b"
#: Italian for "and", where it is not the key of E.
_E = r"(?<!\bin)(?<!\d) e (?!flat)"
#: "Ten" alone is a tenor, so a count has something after it.
_COUNTED = rf"(?:([0-9]{{1,9}}) ?(?:x |×)?|({'|'.join(_COUNTS)}) ) ?([a-z].*)"
_ORDINALS = {"first": 1, "1st": 1, "second": 2, "2nd": 2, "third": 3, "3rd": 3, "fourth": 4, "4th": 4}
_DESK = r"(?i:(?:(?<=[a-z])| )[1-9][0-9]?| (?:i{1,3}|iv|vi{0,3}))\b"
_EXAMPLE = '"wind quintet" or "2 oboes, bassoon"'


class Player(NamedTuple):
    kind: Kind
    #: As in " in B flat", if the name states one.
    key: str = ""
    #: Which of several alike, or 0.
    number: int = 0
    #: Whether it is "Bass" or "Alto" and no more, which may be a singer or a string instrument.
    doubtful: bool = False

    @property
    def instrument(self) -> str:
        return f"{self.kind.name}{self.key}"

    @property
    def name(self) -> str:
        return f"{self.kind.name} {self.number}{self.key}" if self.number else self.instrument


def players_in(text: str) -> list[Player]:
    """The players that a list asks for, in its order. Raises `ValueError` unless every word is understood."""
    plain = " ".join(re.sub(r"(?<=\w)[-‐‑–_]+(?=\w)", " ", unaccented(text).casefold()).split())
    items = [item.strip() for some in re.split(_JOINS, plain) for item in re.split(_E, some.strip()) if item.strip()]
    if not items:
        raise ValueError(f"no players are named; name an ensemble or its instruments, as in {_EXAMPLE}")
    counted = [_counted(item) for item in items]
    if (total := sum(times * len(some) for times, some in counted)) > SHARERS:
        raise ValueError(f"that makes {total:,} players, and the limit is {SHARERS}; name one for each line")
    players = _settled([player for times, some in counted for player in some * times], plain)
    if any(_bare(player, "Bass") for player in players):
        raise ValueError('"bass" may be several things here; write "double bass", "bass guitar" or "bass voice"')
    return _numbered(players)


def players_named(names: Sequence[str]) -> list[Player | None]:
    """Who each voice of an ensemble is, if its name says so. A "Bass line" or a "Voice 2" need be no singer."""
    found: dict[int, Player] = {}
    for at, name in enumerate(names):
        kind = recognise(name)
        counted_off = kind is KINDS["Voice"] and unnumbered(name) != name
        if kind and (kind.family != "Voices" or called(unnumbered(name))) and not counted_off:
            keyed = crooks(kind, "") and kind.name != "Timpani"
            found[at] = Player(kind, key_words(kind, name) if keyed else "", doubtful=_is_doubtful(unnumbered(name)))
    settled = dict(zip(found, _settled(list(found.values()), " ".join(names).casefold()), strict=True))
    return [None if at not in settled or _bare(settled[at], "Bass") else settled[at] for at in range(len(names))]


def unnumbered(name: str) -> str:
    """Without the number of "Violin 2" or "Violin II"."""
    return re.sub(_DESK, "", name, count=1)


def nearest_names(name: str, others: Sequence[str] = ()) -> list[str]:
    """Up to three instruments, or `others`, that `name` may have been meant for."""
    import difflib

    known = {one.casefold(): one for one in (*others, *(kind.name for kind in KINDS.values() if _takes_part(kind)))}
    close = difflib.get_close_matches(name[:80].casefold(), known, n=3, cutoff=0.65)
    ratios = {known[one]: difflib.SequenceMatcher(None, one, name[:80].casefold()).ratio() for one in close}
    spelt = [one for one, ratio in ratios.items() if ratio > max(ratios.values()) - 0.1]
    within = [kind.name for kind in (recognise(name), *misspelt(name)[:1]) if kind and _takes_part(kind)]
    return list(dict.fromkeys([*spelt[: 3 - len(within[:1])], *within[:1]]))


def _takes_part(kind: Kind) -> bool:
    return kind.name not in _SECTIONS and kind.unpitched is None


def _counted(item: str) -> tuple[int, list[Player]]:
    """How many times an item of a list asks for which players."""
    ordinal, _, rest = item.partition(" ")
    if ordinal in _ORDINALS and rest:
        return 1, [_player(rest)._replace(number=_ORDINALS[ordinal])]
    found = re.fullmatch(_COUNTED, item)
    times, name = (int(found[1] or _COUNTS[found[2]]), found[3].strip()) if found else (1, item)
    if not times:
        raise ValueError(f"{_quoted(item)} asks for nobody; give a count from 1, or leave it out")
    for known in (*ENSEMBLES, *_OTHER_NAMES):
        if name.replace(" ", "") in (name_key(known), f"{name_key(known)}s"):
            return times, [Player(KINDS[one]) for one in ENSEMBLES[_OTHER_NAMES.get(known, known)]]
    player = _player(name)
    if found and found[2] == "a" and player.instrument == "Clarinet":
        raise ValueError(f'{_quoted(item)} may be in A or not; write "clarinet in A" or "clarinet"')
    return times, [player]


def _player(name: str) -> Player:
    bare = without_key(name).strip()
    desk = re.search(f"{_DESK}$", bare)
    bare = bare[: desk.start()] if desk else bare
    kind = called(bare)
    if kind is None:
        raise ValueError(f"there is no instrument or ensemble {_quoted(name)}; {_remedy(name)}")
    if kind.name in _SECTIONS:
        raise ValueError(f"{_quoted(name)} does not say who plays; name the players, as in {_EXAMPLE}")
    if kind.unpitched is not None:
        raise ValueError(f"{_quoted(name)} has no pitches to take a share of the music with; leave it out")
    # An instrument that is built in several keys is also built in C, as are those that never transpose.
    if named_key(name) is not None and not (crooks(kind, name) if named_key(name) else len(crooks(kind, "")) != 1):
        raise ValueError(f"no {kind.name.lower()} is written{key_words(kind, name)}; leave the key out, or change it")
    key = key_words(kind, name) if crooks(kind, "") else ""
    return Player(kind, key, int(name_key(desk[0])) if desk else 0, _is_doubtful(bare))


def _remedy(name: str) -> str:
    kinds = [called(word) for word in name.split()[:SHARERS] if not word.isdecimal()]
    close = " or ".join(f'"{one.lower()}"' for one in nearest_names(name, list(ENSEMBLES)))
    if len(kinds) > 1 and all(kinds):
        return f"put commas between players, or write {close or 'one name'}"
    if close:
        return f"did you mean {close}?"
    return f'list instruments, as in "2 oboes, bassoon", or use {", ".join(ENSEMBLES)}'


def _is_doubtful(name: str) -> bool:
    return bool(re.fullmatch(r"(?i)bass(?:es?|[oi])?|altos?", unaccented(name).strip()))


def _settled(players: Sequence[Player], text: str) -> list[Player]:
    """A bass is of the family of the nearest singer or string player. Among French strings an alto is a viola."""
    viola = re.search(r"\b(?:violon|violoncelle|contrebasse)s?\b", text) and not any(
        one.kind.family == "Voices" and not one.doubtful for one in players
    )
    players = [Player(KINDS["Viola"], "", one.number) if viola and _bare(one, "Alto") else one for one in players]
    clues = [
        at for at, one in enumerate(players) if one.kind.family in ("Strings", "Voices") and not _bare(one, "Bass")
    ]

    def bass(at: int) -> Player:
        beside = players[min(clues, key=lambda clue: abs(clue - at))].kind
        return Player(KINDS["Double bass" if beside.family == "Strings" else "Bass"], "", players[at].number)

    return [bass(at) if clues and _bare(one, "Bass") else one for at, one in enumerate(players)]


def _bare(player: Player, name: str) -> bool:
    return player.doubtful and player.kind.name == name


def _numbered(players: Sequence[Player]) -> list[Player]:
    """With a number for each of several alike that has none."""
    uses = Counter(player.instrument for player in players)
    taken = Counter(player.name for player in players if player.number)
    if twice := [name for name, times in taken.items() if times > 1]:
        raise ValueError(f'"{twice[0]}" is named more than once; give each its own number, or leave the numbers out')
    numbered = []
    for player in players:
        free = (one for number in count(1) if (one := player._replace(number=number)).name not in taken)
        numbered.append(next(free) if not player.number and uses[player.instrument] > 1 else player)
        taken[numbered[-1].name] = 1
    return numbered


def _quoted(item: str) -> str:
    return f'"{printable(item[:60])}{"..." * (len(item) > 60)}"'
