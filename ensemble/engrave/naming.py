"""What a printed part is called: in full, on its first page, and for short."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ensemble.config.model import Ensemble
from ensemble.engrave.customs import instrument_of, is_foreign, kind_read
from ensemble.engrave.model import Printed
from ensemble.instruments import Kind, named_key, recognise, short_name
from ensemble.instruments.crooks import without_key
from ensemble.instruments.idioms import idiom
from ensemble.score import Part

_KEYS = ("C", "D♭", "D", "E♭", "E", "F", "G♭", "G", "A♭", "A", "B♭", "B")


def with_names(parts: Sequence[tuple[Part, Printed]], ensemble: Ensemble) -> Iterator[tuple[Part, Printed]]:
    """Parts that their instrument's short name would not tell apart have their own names shortened instead."""
    names = [_name(part, printed) for part, printed in parts]
    kinds = [_kind(printed, ensemble) for _, printed in parts]
    shorts = [short_name(name, kind) for name, kind in zip(names, kinds, strict=True)]
    shared = Counter(short for short, _ in set(zip(shorts, names, strict=True)))
    for (part, printed), name, kind, short in zip(parts, names, kinds, shorts, strict=True):
        stated = printed.settings is not None and printed.settings.transposition is not None
        if name != part.label or is_foreign(printed):
            apart = shared[short] > 1 and recognise(name) in (None, kind) and short_name(name)
            part = replace(part, name=name, short_name=apart or short)
        elif not stated:
            yield part, printed
            continue
        yield part, printed if ensemble.notation.concert_pitch else replace(printed, heading=_heading(part, kind))


def _name(part: Part, printed: Printed) -> str:
    """A part keeps the name that its voice has only copied and perhaps numbered, or never had."""
    voice = printed.seats[0].voice
    if printed.settings and printed.settings.name:
        return printed.settings.name
    if len(printed.seats) > 1:
        foreign = any(origin.foreign or origin.picked for origin in part.origins)
        return (not foreign and part.label) or (voice.choirs or (voice.name,))[-1]
    copied = not voice.sources and part.label in ("", re.sub(r" \d+$", "", voice.name))
    return part.label if copied and not is_foreign(printed) else voice.name


def _kind(printed: Printed, ensemble: Ensemble) -> Kind | None:
    """The instrument that all its players begin on, if the ensemble file says what that is."""
    kinds = set()
    for voice, part, *_ in printed.seats:
        instrument = instrument_of(voice, next(iter(part.origins), None), ensemble)
        kinds.add(
            None if instrument.sound_unstated and not recognise(instrument.name) else kind_read(voice, instrument)
        )
    kind = kinds.pop()
    return kind if kind and not kinds and idiom(kind).clefs else None


def _heading(part: Part, kind: Kind | None) -> str:
    """The name with the key that the part opens in, where a player could not tell that from the name alone."""
    key = part.transposition_at(0).semitones % 12
    if key == named_key(part.label) or not (key or (kind and idiom(kind).transposition % 12)):
        return ""
    if kind and recognise(part.label) != kind:
        return f"{part.label} ({kind.name} in {_KEYS[key]})"
    return f"{without_key(part.label)} in {_KEYS[key]}"
