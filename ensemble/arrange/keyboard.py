"""The page of a keyboard piece whose source splits it into tracks for the sound."""

from dataclasses import replace

from ensemble.arrange import Arrangement, Options, arrange
from ensemble.config.model import Source
from ensemble.diagnostics import Report
from ensemble.instruments import by_program, recognise
from ensemble.score import Origin


def on_its_staves(arrangement: Arrangement, options: Options, report: Report) -> Arrangement | None:
    """The same ensemble on the source's own staves, if it leaves the tracks together and as they are on a keyboard."""
    score, ensemble = arrangement
    if score.keyboard is None or any(part.picked for part in score.parts):
        return None
    printed, position, tracks, warnings = score.keyboard
    taken = {voice.id: part.origins for voice, part in zip(ensemble.voices, score.parts, strict=True)}
    positions = sorted(origin.position for origins in taken.values() for origin in origins)
    if positions != list(range(len(score.files))) or any(len(origins) != 1 for origins in taken.values()):
        return None
    hands = [voice for voice in ensemble.voices if taken[voice.id][0].position in tracks]
    instrument = ensemble.instruments[hands[0].instruments[0]]
    alike = len({(ensemble.instruments[voice.instruments[0]].program, voice.velocity) for voice in hands}) == 1
    if not alike or any(voice.sources or voice.part is not None for voice in hands):
        return None
    if by_program(instrument.program).family not in ("Keyboards", "Plucked"):
        return None
    label = printed.parts[position].label
    voices = []
    for voice in ensemble.voices:
        if voice is hands[0]:
            voice = replace(voice, name=label if recognise(label) else instrument.name)
        elif voice in hands:
            continue
        origin = taken[voice.id][0]
        place = position if origin.position in tracks else _place(origin, tracks, position)
        source = next(iter(voice.sources), Source("", line=voice.line))
        voices.append(replace(voice, sources=(source._replace(part=str(place + 1)),)))
    report.include(warnings)
    return arrange(printed, replace(ensemble, voices=tuple(voices)), options._replace(voices=None), report)


def _place(origin: Origin, tracks: tuple[int, ...], keyboard: int) -> int:
    """The position among the printed parts of one that is no track."""
    place = origin.position - sum(track < origin.position for track in tracks)
    return place + (place >= keyboard)
