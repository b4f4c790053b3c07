"""Music shared out among players, or fitted to one: in lines and phrases, and with no pitch that the source lacks."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ensemble.arrange.customs import as_it_sounds
from ensemble.arrange.levels import Loudness
from ensemble.arrange.pools import Pool
from ensemble.arrange.selecting import selected
from ensemble.arrange.sharing.breaths import with_breaths
from ensemble.arrange.sharing.effects import with_playable_effects
from ensemble.arrange.sharing.players import Player, Stroke, Track
from ensemble.arrange.sharing.shares import shares
from ensemble.arrange.sharing.signs import Signs, with_signs
from ensemble.arrange.sharing.texture import Pace, Texture
from ensemble.arrange.sharing.tones import Tone, in_order, one_line, tones_of
from ensemble.arrange.sharing.writing import Writer
from ensemble.arrange.technique import pluckings
from ensemble.config.casting import cast
from ensemble.config.model import Ensemble, Voice
from ensemble.diagnostics import Report
from ensemble.instruments import Kind
from ensemble.interpret.tempo import find_beat
from ensemble.score import USUAL, Attributes, Origin, Part, Score
from ensemble.score.editing import on_staves, with_ids
from ensemble.score.joining import in_order as directions_in_order
from ensemble.score.joining import joined
from ensemble.score.notes import COPY, TRILLS
from ensemble.score.transposing import transposed

__all__ = ["Sharing"]


class Sharing:
    """The pools of one score. It goes by the score's own tempo, so that a rehearsal tempo changes nobody's part."""

    def __init__(self, score: Score, ensemble: Ensemble, report: Report) -> None:
        self.score, self.ensemble, self.report = score, ensemble, report
        self.pace, self.roles = Pace(score, find_beat(score, score.path, None)[0]), cast(score)

    def shared(self, pool: Pool, own: Mapping[int, Sequence[Part]]) -> Iterator[tuple[Voice, Part]]:
        """Each voice, with a piece for it. `own` has the pieces that a choir's voices play already."""
        voices = [voice for voice in self.ensemble.voices if voice.id in pool.voices]
        claims = [piece for voice in voices for piece in own[voice.id]] if pool.choir else []
        origins = [origin for source in pool.sources for origin in source.origins]
        pieces = [self._whole(origin) for origin in origins] + [transposed(one, 0, at_pitch=True) for one in claims]
        loudness = Loudness(self.ensemble, voices[0], ())
        copies = _copies(pieces)
        pieces = [
            loudness.heard(with_ids(one, copy.__add__) if copy else one, self.score)
            for one, copy in zip(pieces, copies, strict=True)
        ]
        tones = _tones(pool, pieces)
        start, end = min(one.start for one in origins), max(one.end for one in origins)
        stated = {origin.instrument for origin in origins}
        instrument = stated.pop() if len(stated) == 1 else None
        players = []
        for voice in voices:
            played = self.ensemble.instruments[voice.instruments[0] if instrument is None else instrument]
            spans = sorted(piece.origins[0][2:4] for piece in own[voice.id]) if pool.choir else []
            native = [self.roles[piece.origins[0].position].stays_on(played) for piece in pieces]
            player = Player.of(voice, played, spans, native)
            if player.kind.unpitched is None and any(_gaps(spans, start, end)):
                players.append(player)
        if not tones or not players:
            return
        taken = np.array([tone.piece >= len(origins) for tone in tones])
        if pool.fit:
            bass = not pool.choir and self._is_bass(origins)
            given = shares(Texture(tones, pieces, self.pace), taken, players, strict=not pool.choir, bass_first=bass)
            self._note_losses(tones, given, len(origins))
        else:
            given = [[Track(1, [Stroke([(tone, 0)], tone.start, tone.end) for tone in tones])]]
        signs = [
            Signs(one, self.score, loudness, pluckings(one, self.score, snaps=self._kind(one).pizzicato))
            for one in pieces
        ]
        blank = self._blank(pieces[: len(origins)])
        for player, tracks in zip(players, given, strict=True):
            for span in _gaps(player.engaged, start, end):
                inside = [Track(staff, list(_within(strokes, *span))) for staff, strokes in tracks]
                origin = _origin(pool, inside, pieces, player)._replace(
                    start=span[0], end=span[1], instrument=instrument
                )
                model = self.score.parts[origin.position]
                part = on_staves(
                    replace(blank, file=model.file, line=model.line, origins=(origin,)), 1, tracks[-1].staff
                )
                part = with_signs(
                    Writer(pieces, self.score).part(part, inside), _leading(inside, self.score), signs, self.score
                )
                if pool.fit:
                    part = with_playable_effects(part, player, self.pace)
                    part = with_breaths(part, self.pace) if player.idiom.breathes else part
                yield player.voice, _with_harmony(part, pieces[: len(origins)], first=player is players[0])

    def _kind(self, piece: Part) -> Kind:
        return self.roles[piece.origins[0].position].kind

    def _whole(self, origin: Origin) -> Part:
        """What an origin selects, from the start of the piece to its end, and at the pitch that it is to sound."""
        part = as_it_sounds(selected(self.score.parts[origin.position], origin), self.score)
        if self._kind(part).timbre == "drum":
            # A drum's trill is a roll, and has no upper note.
            notes = (
                one._replace(marks=tuple(mark for mark in one.marks if mark.kind not in TRILLS)) for one in part.notes
            )
            part = replace(part, notes=tuple(notes))
        return transposed(part, origin.transpose, at_pitch=True)

    def _is_bass(self, origins: Sequence[Origin]) -> bool:
        """Whether it is a left hand or a bass instrument's part, whose lowest notes matter most."""
        part, kind = self.roles[origins[0].position][:2]
        return len(origins) == 1 and (
            origins[0].staff == part.staves if part.staves > 1 else kind.lowest <= 36 < kind.highest < 89
        )

    def _blank(self, pieces: Sequence[Part]) -> Part:
        """A part with the bars, the metres and the keys that most of the pieces have."""
        uses = Counter(tuple(piece.keys) for piece in pieces)

        def signs(piece: Part) -> Part:
            changes = (
                Attributes(one.time, one.line, one.key and one.key._replace(hidden=False), one.metre)
                for one in piece.attributes
            )
            return Part("", piece.file, piece.line, origins=piece.origins, attributes=tuple(changes))

        def rarity(piece: Part) -> tuple[bool, int]:
            return self.score.parts[piece.origins[0].position].transposes, -uses[tuple(piece.keys)]

        keyed = list(map(signs, sorted(pieces, key=rarity)))
        model = max(self.score.parts, key=lambda part: part.length)
        barlines = tuple(line._replace(wavy=False, loose_tie=False, look=USUAL) for line in model.barlines)
        slips = tuple(dict.fromkeys(slip for piece in pieces for slip in piece.slips))
        return replace(
            joined(keyed, self.score),
            length=self.score.length,
            barlines=barlines,
            slips=slips,
            laid_out=False,
            beamed=False,
        )

    def _note_losses(self, tones: Sequence[Tone], given: list[list[Track]], pieces: int) -> None:
        struck = {
            (one.start, tone.key % 12)
            for tracks in given
            for track in tracks
            for one in track.strokes
            for tone, _ in one.tones
        }
        struck |= {(tone.start, tone.key % 12) for tone in tones if tone.piece >= pieces}
        for tone in tones:
            if (tone.start, tone.key % 12) not in struck:
                fact = "this note is left out, since no player is free for it"
                self.report.note(
                    self.score.file_of(tone.head.id),
                    tone.head.line,
                    fact,
                    "`ensemble check` lists the bars, and a further player would fill them",
                )


def _copies(pieces: Sequence[Part]) -> Iterator[int]:
    """What keeps the ids of pieces apart that come from one part."""
    seen: Counter[int] = Counter()
    for piece in pieces:
        yield seen[piece.origins[0].position] * COPY
        seen[piece.origins[0].position] += 1 + max((note.id for note in piece.notes), default=0) // COPY


def _tones(pool: Pool, pieces: Sequence[Part]) -> list[Tone]:
    """Those of the pool's sources that no voice has claimed, and the claimed ones, which are in the last pieces."""
    each = [tones_of(piece, index) for index, piece in enumerate(pieces)]
    count = sum(len(source.origins) for source in pool.sources)
    tones = [tone for some in each[count:] for tone in some]
    claimed, waiting = {tone.head.id % COPY for tone in tones}, iter(each)
    for source in pool.sources:
        own = []
        for origin, some in zip(source.origins, waiting, strict=False):
            for tone in some:
                if origin.start <= tone.start < origin.end:
                    tone.end = min(tone.end, origin.end)
                    own.append(tone)
        own = one_line(own, source.notes) if source.notes else own
        tones += [tone for tone in own if tone.head.id % COPY not in claimed] if claimed else own
    return in_order(tones)


def _gaps(spans: Sequence[tuple[int, int]], start: int, end: int) -> Iterator[tuple[int, int]]:
    for first, last in (*spans, (end, end)):
        if start < min(first, end):
            yield start, min(first, end)
        start = max(start, last)


def _within(strokes: Sequence[Stroke], start: int, end: int) -> Iterator[Stroke]:
    for stroke in strokes:
        if start <= stroke.start < end:
            stroke.end = min(stroke.end, end)
            yield stroke


def _leading(tracks: Sequence[Track], score: Score) -> list[tuple[Tone, int]]:
    """At each time, the tone of the highest track that sounds, or that has a rest of less than a bar."""
    leading: list[tuple[Tone, int]] = []
    for track in tracks:
        starts, added = [tone.start for tone, _ in leading], []
        for stroke in track.strokes:
            at = bisect_right(starts, stroke.start)
            reached, resumed = leading[at - 1][1] if at else 0, starts[at] if at < len(starts) else 2 * score.length
            if not leading or (reached <= stroke.start and (not at or resumed > score.bars_on(reached, 2))):
                added.append((stroke.tones[0][0], min(stroke.end, resumed)))
        leading = sorted(leading + added, key=lambda pair: pair[0].start) if leading else added
    return leading


def _origin(pool: Pool, tracks: Sequence[Track], pieces: Sequence[Part], player: Player) -> Origin:
    uses = Counter(tone.piece for track in tracks for stroke in track.strokes for tone, _ in stroke.tones)
    first = pieces[uses.most_common(1)[0][0] if uses else 0].origins[0]
    foreign = not all(player.own[piece] for piece in uses or (0,))
    return Origin(first.position, pool.name, 0, 0, foreign=foreign, picked=True)


def _with_harmony(part: Part, pieces: Sequence[Part], *, first: bool) -> Part:
    """The figures under the notes that it has, and for the `first` player the chord symbols."""
    (origin,) = part.origins
    ids = {note.id for note in part.notes} if any(piece.figures for piece in pieces) else set()
    figures = {stack.time: stack for piece in pieces for stack, bass in piece.figured() if bass and bass.id in ids}
    symbols = (
        found._replace(staff=1, track=0)
        for piece in (pieces if first else ())
        for found in piece.directions
        if found.chord and origin.start <= found.time < origin.end
    )
    directions = directions_in_order((*part.directions, *symbols))
    return replace(part, directions=directions, figures=tuple(figures[time] for time in sorted(figures)))
