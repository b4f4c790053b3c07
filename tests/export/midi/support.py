"""Short ways to write an ensemble and some music, and the comparison of a file with its performance."""

from collections import defaultdict
from itertools import pairwise

import numpy as np

from ensemble.export.midi import render
from tests import support
from tests.export.midi.replay import BEND, RANGE, replay
from tests.support import note, part


def tags(**children):
    return "".join(f"<{name}>{value}</{name}>" for name, value in children.items() if value is not None)


def segment(start, end, first, last=None):
    ending = "" if last is None else f' endValue="{last}"'
    return f'<segment startTime="{start}" endTime="{end}" startValue="{first}"{ending}/>'


def contour(name, id, *segments, low=0, high=127, default=0, mode="LINEAR"):
    """`INDEX` is replaced by `ensemble`, since indexes are unique in the whole file."""
    bounds = tags(default=default, minValue=low, maxValue=high)
    return f'<contour mode="{mode}" id="{id}" index="INDEX" name="{name}">{bounds}{"".join(segments)}</contour>'


def control(kind, name, **mapping):
    return f'<control type="{kind}">{tags(contour=name, **mapping)}</control>'


def bend(*segments, **mapping):
    """The arguments of a `voice` with a bend contour in cents."""
    cents = contour("PitchBend", 2, *segments, low=-200, high=200)
    return {"contours": cents, "controls": control("PitchBend", "PitchBend", **mapping)}


def swell(*segments):
    """The arguments of a `voice` whose held notes follow its dynamics."""
    velocity = contour("Velocity", 1, *segments, default=90)
    return {"contours": velocity, "controls": control("Velocity", "Velocity") + control("Expression", "Velocity")}


def voice(name, program=41, *, channel=None, track=None, contours="", controls="", pizzicato=None, **sound):
    """A voice in a choir of its own, with its instrument, and if `pizzicato` gives its settings a second one."""
    place = tags(midi=tags(channel=channel, track=track) or None)
    choir = f'<voice id="ID" name="{name}">{place}</voice>{contours}{tags(midi=controls or None)}'
    sounds = [("true", name, tags(program=program, **sound))]
    if pizzicato:
        sounds.append(("false", f"{name} Pizz", tags(**pizzicato)))
    return f'<choir name="{name}">{choir}</choir>' + "".join(
        f'<instrument id="ID" name="{title}"><voice default="{default}">{name}</voice>{tags(midi=midi)}</instrument>'
        for default, title, midi in sounds
    )


def ensemble(*voices, more="", **settings):
    text = "\n".join((tags(midi=tags(**settings) or None), more, *voices))
    for mark in ('"ID"', '"INDEX"'):
        first, *rest = text.split(mark)
        text = first + "".join(f'"{number}"{piece}' for number, piece in enumerate(rest, 1))
    return support.ensemble_xml(text)


def tempo(*segments, mode="EXPONENTIAL"):
    return f'<contour mode="{mode}" id="0" index="0" name="Tempo">{"".join(segments)}</contour>'


MEANTONE = '<temperament name="meantone"/>'


def line(text):
    """Records from words such as "C4:8", in sixteenths. "+E4:8" joins a chord, and "back:8" goes back."""
    records = []
    for word in text.split():
        pitch, _, length = word.partition(":")
        if pitch == "back":
            records.append(f"back {length:>3}")
        else:
            records.append("|" if word == "|" else note(pitch.replace("+", " "), int(length or 4)))
    return records


def random_bar(chance, pitches, most):
    """Text for `line`: a bar of up to `most` notes and rests."""
    cuts = [0, *sorted(chance.sample(range(1, 16), chance.randrange(most))), 16]
    return " ".join(f"{chance.choice([*pitches, 'rest'])}:{b - a}" for a, b in pairwise(cuts))


def music(*lines):
    """A movement with a part for each line, which is text for `line` or a list of records."""
    parts = (part(line(one) if isinstance(one, str) else one, name=f"Part {n}") for n, one in enumerate(lines, 1))
    return support.movement(*parts)


def played(score, xml=None, *, warns=False, **options):
    """The replayed file, with its `job` and `warnings`. It has to warn, or else be faithful and silent."""
    return rendered(support.job(score, xml, **options), warns)


def rendered(job, warns=False):
    """The same for a job. With `warns` None it may do either."""
    data = render(job)[".mid"]
    found = replay(data)
    found.job, found.data, found.warnings = job, data, support.messages(job.report)
    assert warns in (None, bool(found.warnings)), found.warnings
    if warns is False:
        assert_faithful(found, job.performance)
    return found


def assert_faithful(found, performance):
    """Every note is struck once, at its time, with its program and bend, and its key sounds to its end."""
    notes, ensemble = performance.notes, performance.ensemble
    assert len(found.notes) == len(notes)
    on, off = (np.floor(notes[end] * found.quarter + 0.5).astype(int).tolist() for end in ("onset", "end"))
    cents = notes["cents"].copy()
    for index, voice in enumerate(ensemble.voices):
        if voice.bend:
            own = notes["voice"] == index
            cents[own] += performance.contours[index][voice.bend.name].at(notes["onset"][own])
    keys = notes["key"].copy()
    for index, instrument in enumerate(ensemble.instruments):
        if instrument.unpitched is not None:
            own = notes["instrument"] == index
            keys[own], cents[own] = instrument.unpitched, 0
    programs = [ensemble.instruments[index].program for index in notes["instrument"].tolist()]
    struck = defaultdict(list)
    for heard in found.notes:
        struck[heard.on, heard.key, heard.program].append(heard)
    ends = _sounds_until(found)
    wanted = zip(off, on, keys.tolist(), programs, cents.tolist(), strict=True)
    for end, start, key, program, bent in sorted(wanted, reverse=True):
        like = struck[start, key, program]
        fitting = [heard for heard in like if abs(heard.cents - bent) <= 1.05]
        assert fitting, f"key {key} at tick {start} with program {program} and {bent} cents: found {like}"
        heard = max(fitting, key=lambda heard: ends[id(heard)])
        like.remove(heard)
        assert ends[id(heard)] >= end, f"{heard} is cut short of tick {end}"
    assert {heard.state[RANGE] for heard in found.notes} <= {ensemble.midi.bend_range}


def _sounds_until(found):
    """For each note, the tick at which its key falls silent for longer than a breath between two tracks.

    Of notes that start together, the first note-off silences all.
    """
    strikes, ends, following = defaultdict(list), {}, {}
    for heard in found.notes:
        strikes[heard.on, heard.channel, heard.key].append(heard)
    for (on, *key), notes in reversed(strikes.items()):
        end = min(heard.off for heard in notes)
        if after := following.get(tuple(key)):
            again, track, until = after
            breath = -(-found.quarter // 96) if track < notes[-1].track else 0
            end = until if again <= end + breath else end
        following[tuple(key)] = on, notes[0].track, end
        ends |= {id(heard): end for heard in notes}
    return ends


def shortest_rest(found):
    """The least time in seconds from the end of a note to a change of bend on its channel."""
    rests = [float("inf")]
    for channel in {heard.channel for heard in found.notes}:
        notes = [heard for heard in found.notes if heard.channel == channel]
        ons = [heard.on for heard in notes]
        quiet = np.maximum.accumulate(found.seconds([heard.off for heard in notes]))
        ticks = [tick for tick, _ in found.history[channel, BEND] if tick > ons[0]]
        rests += list(np.array(found.seconds(ticks)) - quiet[np.searchsorted(ons, ticks) - 1])
    return min(rests)
