"""What is printed under one title: a movement by itself, or several that are joined."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ensemble.config.model import NotationSettings
from ensemble.export.job import Job
from ensemble.instruments.crooks import without_key
from ensemble.score import Score
from ensemble.score.titles import is_numbered, roman
from ensemble.text import name_key, plain_words

#: Of a page, in millimetres.
MARGIN = 14


class Head(NamedTuple):
    """The text of the first page."""

    title: str
    subtitle: str
    composer: str
    lyricist: str
    arranger: str
    rights: str


class Movement(NamedTuple):
    #: An index into the work's jobs. A file may hold several movements.
    job: int
    bars: range
    heading: str


@dataclass(frozen=True, eq=False)
class Work:
    jobs: tuple[Job, ...]
    #: What the movements are joined as, which is their title if they share none. Empty if nothing is joined.
    name: str = ""

    @property
    def notation(self) -> NotationSettings:
        return self.jobs[0].ensemble.notation

    @cached_property
    def _mixed(self) -> bool:
        """Whether the movements come from several works."""
        return len({job.score.work_title for job in self.jobs}) > 1

    @cached_property
    def _anthology(self) -> bool:
        """Whether each movement must name its own composer."""
        composers = {job.score.composer for job in self.jobs}
        return len(composers if self._mixed or not self.jobs[0].score.work_title else composers - {""}) > 1

    @cached_property
    def titles(self) -> tuple[str, str]:
        """Of the work and of the movement. The ensemble's title takes the place of the first that the source has."""
        stated, (score, *others) = self.notation.title, (job.score for job in self.jobs)
        if others:
            return stated or ("" if self._mixed else score.work_title) or self.name, ""
        if stated:
            return stated, score.work_title and score.movement_title
        return score.work_title or ("" if score.movement_title else self.name or score.name), score.movement_title

    @cached_property
    def credits(self) -> tuple[tuple[str, str], ...]:
        """Each role and name, the composers first."""
        scores = [job.score for job in self.jobs]
        named = [("composer", score.composer) for score in scores if not self._anthology]
        named += (one for score in scores for one in score.credits)
        if self.notation.arranger:
            named = [*(one for one in named if one[0] != "arranger"), ("arranger", self.notation.arranger)]
        return tuple(one for one in dict.fromkeys(named) if one[1])

    @cached_property
    def head(self) -> Head:
        def named(role: str) -> list[str]:
            return [name for one, name in self.credits if one == role]

        title, subtitle, *_ = (*dict.fromkeys(filter(None, self.titles)), "", "")
        # A source's "arranger" is as often its typist, in a sentence of its own.
        arranger = f"arr. {self.notation.arranger}" if self.notation.arranger else ", ".join(named("arranger"))
        rights = "\n".join(filter(None, dict.fromkeys(job.score.rights for job in self.jobs)))
        composer = ", ".join(map(_forenames_first, named("composer")))
        return Head(title, subtitle, composer, ", ".join(named("lyricist")), arranger, rights)

    @cached_property
    def players(self) -> list[dict[int, int]]:
        """From the top down: for each job that the player has a part in, the index of that part on its page."""
        order: list[tuple[str, int]] = []
        found: dict[tuple[str, int], dict[int, int]] = {}
        for number, job in enumerate(self.jobs):
            page, after = job.printed.page, -1
            seen: Counter[str] = Counter()
            for index in range(len(page.parts)):
                # A horn player changes crooks between movements, and stays one player.
                name = name_key(without_key(page.name(index)))
                seen[name] += 1
                if (name, seen[name]) not in found:
                    order.insert(after + 1, (name, seen[name]))
                after = max(after, order.index((name, seen[name])))
                found.setdefault((name, seen[name]), {})[number] = index
        return [found[key] for key in order]

    def player_name(self, player: dict[int, int]) -> str:
        """What stands at the head of the part. It names each key that the instrument is needed in."""
        pages = ((self.jobs[job].printed.players_page, index) for job, index in player.items())
        names = (" ".join((page.parts[index].heading or page.name(index)).split()) for page, index in pages)
        return " / ".join({name_key(name): name for name in names}.values())

    def staves(self, player: dict[int, int] | None) -> int:
        """Of a player's part, or for None of the score."""
        if player is None:
            return sum(map(self.staves, self.players))
        return max(self.jobs[job].printed.page.score.parts[index].staves for job, index in player.items())

    def staff_height(self, player: dict[int, int] | None) -> float:
        """In millimetres: the usual size for chamber music, and smaller where a system would not fit the page."""
        staves, room = self.staves(player), self.notation.paper[1] - 2 * MARGIN - 25
        return min(7.0 if staves == 1 else 6.0, max(room / (3.1 * staves), 1.0))

    @property
    def score_name(self) -> str:
        """What the first page of the score must say of its pitch."""
        return "Score in C" if self.notation.concert_pitch else ""

    @cached_property
    def movements(self) -> list[Movement]:
        titled = [one for number in range(len(self.jobs)) for one in self._titled(number)]
        if not self.name or len(titled) == 1:
            return titled
        return [one._replace(heading=self._heading(one, number)) for number, one in enumerate(titled, 1)]

    def _heading(self, movement: Movement, number: int) -> str:
        title, composer = movement.heading, self.jobs[movement.job].score.composer
        numbered = title if is_numbered(title) else ". ".join(filter(None, (roman(number), title)))
        return f"{numbered} ({_forenames_first(composer)})" if composer and self._anthology else numbered

    def _titled(self, number: int) -> Iterator[Movement]:
        score = self.jobs[number].printed.page.score
        titles = {one.time: one.text for part in score.parts[::-1] for one in part.directions if one.meaning.title}
        own = self._own_title(score) if len(self.jobs) > 1 else ""
        for start, bars in zip(score.movements, score.movement_bars, strict=True):
            yield Movement(number, bars, " ".join(titles.get(start, "" if start else own).split()))

    def _own_title(self, score: Score) -> str:
        """What neither the work's title nor the movement's first words say."""
        if self._mixed:
            return score.title
        said = {plain_words(one.text) for part in score.parts for one in part.directions if not one.time}
        return "" if plain_words(score.movement_title) in said else score.movement_title


def _forenames_first(name: str) -> str:
    surname, comma, forenames = name.partition(", ")
    return f"{forenames} {surname}" if comma and "," not in forenames else name
