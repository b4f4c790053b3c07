"""What concerns every player: the opening key and metre, and signs such as headings and tempos."""

from dataclasses import replace

from ensemble.config.model import LEVELS, Ensemble
from ensemble.interpret.bars import number_bars
from ensemble.score import Attributes, Direction, Key, Metre, Part, Score
from ensemble.score.editing import with_added
from ensemble.score.joining import in_order


def with_defaults(score: Score, ensemble: Ensemble) -> Score:
    """The score with the ensemble's key and metre in the parts that open without one."""
    key, time = ensemble.key_signature, ensemble.time_signature
    if not key and not time:
        return score

    def opened(part: Part) -> Part:
        opening = [change for change in part.attributes if not change.time]
        defaults = Attributes(
            0,
            part.line,
            key=Key(key[0]) if key and not any(change.key for change in opening) else None,
            metre=Metre(*time) if time and not any(change.metre for change in opening) else None,
        )
        return replace(part, attributes=(defaults, *part.attributes)) if defaults.key or defaults.metre else part

    score = replace(score, parts=tuple(map(opened, score.parts)))
    return replace(score, bars=number_bars(score))


def with_own_levels(score: Score, ensemble: Ensemble) -> Score:
    """An ensemble with its own table of dynamics overrules the velocities that the source gives its letters."""
    if ensemble.levels == LEVELS:
        return score

    def lettered(part: Part) -> Part:
        places = {found[:2] for found in part.directions if found.meaning.dynamic}
        kept = (found for found in part.directions if found.kind != "sound-velocity" or found[:2] not in places)
        return replace(
            part, directions=tuple(one._replace(value=None) if one.kind == "dynamic" else one for one in kept)
        )

    return replace(score, parts=tuple(map(lettered, score.parts)))


def with_common_signs(score: Score, source: Score) -> Score:
    """The top part takes what concerns the whole score and is in no part, because nobody plays its own just then."""

    def what(found: Direction) -> object:
        return found.time, found.kind, found.meaning if found.kind == "words" else None

    present = {what(found) for part in score.parts for found in part.directions if found.is_for_all}
    lost: list[Direction] = []
    for part in source.parts:
        # A part may have several of a kind at one time, such as a movement's number and its tempo.
        own = [found for found in part.directions if found.is_for_all and what(found) not in present]
        lost += (found._replace(staff=1, track=0) for found in own)
        present.update(map(what, own))
    return replace(score, parts=(with_added(score.parts[0], in_order(lost)), *score.parts[1:])) if lost else score
