"""Finding an instrument by its name, and shortening a name."""

import re
from functools import cache
from typing import cast, get_args

from ensemble.instruments.catalogue import KINDS, Kind, Timbre
from ensemble.instruments.crooks import without_key
from ensemble.instruments.idioms import idiom
from ensemble.instruments.words import alternatives, resembling
from ensemble.text import name_key

_SIGNATURES = [(frozenset(words.split()), kind) for kind in KINDS.values() for words in kind.words.split(",")]
#: Words that name an instrument only where no other does: "Trombone basso", "Violino piccolo", "Soprano ripieno".
_YIELDING = {
    "strings": 4, "voice": 3, "chorus": 3, "pedal": 3, "soprano": 2, "mezzo": 2, "alto": 2, "tenor": 2, "baritone": 2,
    "bass": 2, "piccolo": 1, "continuo": 1,
}  # fmt: skip
#: The words that a kind's full name may have besides those that tell it from the others.
_BESIDES = {
    "Horn": "french", "Trombone": "tenor", "Piano": "grand", "Guitar": "classical acoustic", "Organ": "pipe",
    "Tubular bells": "tubular", "Bass drum": "great", "Continuo": "bass", "Double bass": "upright", "Viol": "bass",
    **{kind.name: "voice" for kind in KINDS.values() if kind.family == "Voices"},
}  # fmt: skip
_PARTICLES = frozenset({"a", "d", "da", "de", "di", "solo"})
#: Words for a way of making sound. They outweigh an instrument's name, so that "Violin Pizz" is plucked.
_MANNERS: dict[Timbre, str] = {"noise": r"noise|burst|breath|hiss|chiff|fricative", "plucked": r"pizz|pluck"}
#: Words for a class of sounds, which count where a name has no instrument.
_CLASSES: dict[Timbre, str] = {
    "drum": r"drum", "keyboard": r"bell", "wind": r"wind|brass|reed", "bowed": r"arco|bow", "voice": r"vowel|\bsing",
}  # fmt: skip
#: The short forms of words that are not the catalogue's, by the way that they begin.
_SHORT = {
    "violonc": "Vc.", "contrab": "Cb.", "contraf": "Cfg.", "fag": "Fg.", "flaut": "Fl.", "corn": "Cor.", "tromb": "Tr.",
    "continuo": "Cont.",
}  # fmt: skip
_FILLERS = frozenset({"e", "o", "et", "and", "or", "und", "da", "di", "in", "col", "con"})
#: Each kind by the words of its name that `short_name` looks at, in the singular.
_CALLED = {re.sub(r"\b(d'|da )|s$", "", name.lower()).replace("-", " "): kind for name, kind in KINDS.items()}


@cache
def recognise(name: str) -> Kind | None:
    """The instrument that a part's name states, or the first if it lists several.

    "Alto" and "Basso" are singers here. Whether they are in a given score is for `casting` to say.
    """
    found = listed(name)
    # In "Alto e Tenore Trombone" the instrument is named once, at the end.
    plain = [kind for kind in found if kind.family != "Voices"]
    if plain and found[0].family == "Voices" and plain[0].family in ("Woodwind", "Brass"):
        return plain[0]
    return found[0] if found else None


@cache
def listed(name: str) -> tuple[Kind, ...]:
    """All the instruments in a name such as "Violoncello e Contrabasso"."""
    return tuple(match for words in alternatives(name) if (match := _best(words)))


def numbers_in(name: str) -> int:
    """How many players a name such as "Horns 1, 2" or "Flauti I, II" counts off."""
    return len(re.findall(r"\b(?:\d|[IV]+)\b", name))


def called(name: str) -> Kind | None:
    """The instrument that the whole of `name` stands for. Unlike `recognise`, it passes over no word."""
    if re.search(r"[^\w .'’-]|\d|\b(\w+) \1\b", name[:101]) or len(name) > 100:
        return None
    for kind in KINDS.values():
        if name_key(name) in (key := name_key(kind.name), f"{key}s", f"{key}es"):
            return kind
    for spelling in (name, name.replace(" ", "")):
        words, *others = alternatives(spelling)
        said = set(words) - _PARTICLES
        for wanted, kind in _SIGNATURES:
            if not others and wanted <= said <= wanted.union(_BESIDES.get(kind.name, "").split()):
                return kind
    return None


def misspelt(name: str) -> list[Kind]:
    """The instruments whose names are a slip or two away from a word of `name`, the likeliest first."""
    return [
        kind
        for words in alternatives(name)
        for word in words[:8]
        for meant in resembling(word)
        if (kind := _best([meant, *words]))
    ]


def _best(words: list[str]) -> Kind | None:
    """The match that is least yielding, then has most words, and then comes first in the name."""
    present = set(words)
    matches = (
        (min(_YIELDING.get(word, 0) for word in wanted), -len(wanted), min(map(words.index, wanted)), kind)
        for wanted, kind in _SIGNATURES
        if wanted <= present
    )
    best = min(matches, key=lambda match: match[:3], default=None)
    return best[3] if best else None


def named_timbre(name: str) -> Timbre | None:
    """The sound that a name suggests, whether it is an instrument's or says how the sound is made."""

    def worded(table: dict[Timbre, str]) -> Timbre | None:
        return next((timbre for timbre, words in table.items() if re.search(words, name, re.IGNORECASE)), None)

    if name.lower() in get_args(Timbre):
        return cast(Timbre, name.lower())
    # An orchestra's names are often identifiers, such as SoloViolin.
    kind = recognise(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))
    return worded(_MANNERS) or (kind.timbre if kind else worded(_CLASSES))


def short_name(name: str, kind: Kind | None = None) -> str:
    """The customary short name of `kind`, or else the name's words cut short. Its numbers stay and its key goes."""
    words = re.findall(r"[^\W\d_]{2,}|\d+(?:[,/-]\d+)*|\b[IVX]\b", without_key(name))
    numbers = [word for word in words if re.fullmatch(r"[IVX]+|\d.*", word)]
    named = [word for word in words if word not in numbers and word.lower() not in _FILLERS]
    kind = kind or _CALLED.get(" ".join(named).lower().removesuffix("s"))
    shorts = [idiom(kind).short] if kind and idiom(kind).short else map(_short, named[:2])
    return " ".join([*shorts, ", ".join(numbers[:2])]).strip()


def _short(word: str) -> str:
    """A word that begins as the catalogue's does has its short name. An unknown one is cut before its second vowel."""
    kind = recognise(word)
    usual = idiom(kind).short if kind and word.lower().startswith(kind.name[:4].lower()) else ""
    known = next((short for start, short in _SHORT.items() if word.lower().startswith(start)), None)
    cut = re.match(r"(?i)[^aeiouy]*[aeiouy]+[^aeiouy]+(?=[aeiouy].)", word)
    return usual or known or (f"{cut[0]}." if cut else word)
