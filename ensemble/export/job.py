"""What an exporter is given."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from ensemble.arrange.model import Arrangement
from ensemble.diagnostics import Report
from ensemble.perform import Options, Performance, perform


@dataclass(frozen=True, eq=False)
class Job:
    """One arranged movement. What several formats need is worked out once, and only when one of them asks."""

    arrangement: Arrangement
    report: Report
    options: Options = Options()
    #: Whether printed pages come with each player's part.
    player_parts: bool = False
    #: Told the share that is done, from 0 to 1, by an exporter that takes long.
    progress: Callable[[float], None] | None = None

    @cached_property
    def performance(self) -> Performance:
        return perform(self.arrangement, self.options, self.report)
