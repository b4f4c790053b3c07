"""What an exporter is given."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

from ensemble.config.model import Ensemble
from ensemble.diagnostics import Diagnostic, Report
from ensemble.score import Score

if TYPE_CHECKING:
    from ensemble.engrave import Page
    from ensemble.perform import Performance


def unwatched(share: float) -> None:
    """The progress of a job that nobody follows."""


@dataclass(frozen=True, eq=False)
class Job:
    """One arranged movement. What several formats need is worked out once, and only when one of them asks."""

    #: It has a part for each of the ensemble's voices.
    score: Score
    ensemble: Ensemble
    report: Report
    #: Whether the notes are played as written.
    plain: bool = False
    #: Whether printed pages come with each player's part.
    player_parts: bool = False
    #: Told the share that is done, from 0 to 1, by an exporter that takes long.
    progress: Callable[[float], None] = unwatched
    #: The music as it is read, where that is not what is played: a keyboard's voices, on its two staves.
    on_paper: "Job | None" = None
    #: The messages of the steps before, and the name of a recording that is written alongside, for a page to show.
    said: tuple[Diagnostic, ...] = ()
    recording: str = ""

    @property
    def printed(self) -> "Job":
        return self.on_paper or self

    @cached_property
    def performance(self) -> "Performance":
        from ensemble.perform import perform

        return perform(self.score, self.ensemble, self.plain, self.report)

    def with_performance(self, performance: "Performance", ensemble: Ensemble) -> "Job":
        """For a format that must adapt what is played, or its own settings, and leave the other formats theirs."""
        job = replace(self, ensemble=ensemble)
        vars(job)["performance"] = performance
        return job

    @cached_property
    def page(self) -> "Page":
        from ensemble.engrave import engrave

        return engrave(self.score, self.ensemble, self.report)

    @cached_property
    def score_page(self) -> "Page":
        """What the score is printed from. It has the rehearsal letters of the players' parts, if those are printed."""
        from ensemble.engrave import with_letters

        return with_letters(self.page) if self.player_parts else self.page

    @cached_property
    def players_page(self) -> "Page":
        """What the players' parts are printed from. They are transposed, whatever the score is."""
        from ensemble.engrave import engrave, for_players

        notation = self.ensemble.notation
        if not notation.concert_pitch:
            return for_players(self.page)
        transposed = replace(self.ensemble, notation=notation._replace(concert_pitch=False))
        return for_players(engrave(self.score, transposed, self.report))
