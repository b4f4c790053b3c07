"""Which players share a printed part, on which staves, and under which brackets."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from ensemble.arrange.layout.model import Bracket, Printed, Seat
from ensemble.arrange.model import Arrangement, Player
from ensemble.config.model import Choir, StaffPart


def seat_players(arrangement: Arrangement) -> list[Printed]:
    """The ensemble's own parts in their order, with a part for each other voice where its choir stands."""
    players = arrangement.players
    declared = {settings.id: settings for settings in arrangement.ensemble.notation.parts}
    groups: dict[tuple[int, ...], list[Player]] = {}
    for index, player in enumerate(players):
        part = player.voice.part
        key = (0, part) if part is not None and part in declared else _shared_source(player, groups) or (2, index)
        groups.setdefault(key, []).append(player)
    order = iter([(0, part) for part in declared if (0, part) in groups])
    keys = [next(order) if key[0] == 0 else key for key in groups]
    return [_declared(declared[key[1]], groups[key]) if key[0] == 0 else _implied(groups[key]) for key in keys]


def _shared_source(player: Player, groups: dict[tuple[int, ...], list[Player]]) -> tuple[int, ...] | None:
    """Voices of one choir and instrument that divide a source part among them are printed as that part."""
    if len(player.strands) != 1:
        return None
    (strand,) = player.strands
    if (strand.staff is None) == (strand.track is None):
        return None
    key = (1, strand.position, strand.start, strand.end, strand.transpose, strand.staff is None)
    for other in groups.get(key, ()):
        if (other.strands[0].staff, other.strands[0].track) == (strand.staff, strand.track):
            return None
        if (other.voice.choirs, other.voice.instruments[0]) != (player.voice.choirs, player.voice.instruments[0]):
            return None
    return key


def _staves(player: Player) -> int:
    """How many staves the player's music needs."""
    whole = (strand.part.staves for strand in player.strands if strand.staff is None and strand.track is None)
    return max(whole, default=1)


def _implied(players: list[Player]) -> Printed:
    if len(players) == 1:
        return Printed((Seat(players[0], 1, _staves(players[0])),))
    homes = [player.strands[0].staff or _main_staff(player) for player in players]
    used = sorted(set(homes))
    seats = [Seat(player, used.index(home) + 1) for player, home in zip(players, homes, strict=True)]
    return Printed(tuple(sorted(seats, key=lambda seat: (seat.staff, seat.player.strands[0].track or 0))))


def _main_staff(player: Player) -> int:
    staves = sorted(note.staff for note in player.strands[0].notes)
    return staves[len(staves) // 2] if staves else 1


def _declared(settings: StaffPart, players: list[Player]) -> Printed:
    numbers = {staff.id: number for number, staff in enumerate(settings.staves, 1)}
    count = len(numbers) or max(map(_staves, players))
    homes = [numbers.get(player.voice.staff, 1) if player.voice.staff is not None else 1 for player in players]
    seats = []
    for player, home in zip(players, homes, strict=True):
        below = min((other for other in homes if other > home), default=count + 1)
        seats.append(Seat(player, home, min(_staves(player), below - home)))
    return Printed(tuple(sorted(seats, key=lambda seat: (seat.staff, seat.player.voice.staff_voice or 0))), settings)


def find_brackets(choirs: Sequence[Choir], parts: Sequence[Printed]) -> tuple[Bracket, ...]:
    """A bracket for each run of two or more parts that lie wholly in one choir."""
    homes = [{seat.player.voice.id for seat in printed.seats} for printed in parts]

    def within(choir: Choir, first: int, last: int, depth: int, drawn: bool) -> Iterator[Bracket]:
        members = set(_members(choir))
        for inside, run in groupby(range(first, last + 1), key=lambda index: homes[index] <= members):
            indexes = list(run)
            if inside and len(indexes) > 1:
                again = drawn and (indexes[0], indexes[-1]) == (first, last)
                if not again:
                    yield Bracket(choir.name, indexes[0], indexes[-1], depth)
                for inner in choir.choirs:
                    yield from within(inner, indexes[0], indexes[-1], depth + (not again), True)

    return tuple(found for choir in choirs for found in within(choir, 0, len(parts) - 1, 0, False))


def _members(choir: Choir) -> Iterator[int]:
    yield from choir.voices
    for inner in choir.choirs:
        yield from _members(inner)
