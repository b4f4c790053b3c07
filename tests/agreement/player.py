"""Our MusicXML as a player reads it: only what is drawn. It never looks at `alter` or `sound`.

It shares nothing with the code under test.
"""

from bisect import bisect_right
from collections import defaultdict
from fractions import Fraction
from typing import NamedTuple

from tests.export.musicxml.reading import STEPS

SIGNS = {
    "flat-flat": -2, "flat": -1, "natural-flat": -1, "natural": 0, "sharp": 1, "natural-sharp": 1, "double-sharp": 2,
    "sharp-sharp": 2,
}  # fmt: skip
LEVELS = {"pppp": 12, "ppp": 23, "pp": 36, "p": 49, "mp": 62, "mf": 76, "f": 90, "ff": 104, "fff": 116, "ffff": 126}


class Read(NamedTuple):
    """A note: its bar's index, its quarters into the bar, its sounding key, and its place on the line of fifths."""

    bar: int
    time: Fraction
    key: int
    fifths: int
    staff: int
    element: object

    @property
    def is_small(self):
        return self.element.find("grace") is not None or self.element.find("cue") is not None


def timed(part):
    """For each bar, its length and its elements with their times, in the order in which the eye meets them."""
    divisions = int(part.findtext(".//divisions"))
    for measure in part:
        now = before = length = 0
        found = []
        for child in measure:
            duration = int(child.findtext("duration") or 0)
            if child.tag == "note":
                if child.find("chord") is None:
                    before, now = now, now + duration
                found.append((before, 1 + bool(duration), child))
            elif child.tag in ("backup", "forward"):
                now += duration if child.tag == "forward" else -duration
            else:
                found.append((now + int(child.findtext("offset") or 0), 0, child))
            length = max(length, now)
        found.sort(key=lambda one: one[:2])
        yield Fraction(length, divisions), [(Fraction(time, divisions), child) for time, _, child in found]


def notes(part):
    """Each note as its place on the staff, the key signature, the bar's accidentals, ties and transposition give it."""
    sharps = steps = semitones = 0
    doubled, tied, start = False, {}, 0
    divisions = int(part.findtext(".//divisions"))
    for bar, (length, children) in enumerate(timed(part)):
        holding = {}
        for time, child in children:
            if child.tag == "attributes":
                if child.find("key") is not None:
                    sharps, holding = int(child.findtext("key/fifths")), {}
                if (moved := child.find("transpose")) is not None:
                    octaves = int(moved.findtext("octave-change") or 0)
                    steps, semitones = (
                        int(moved.findtext("diatonic")) + 7 * octaves,
                        int(moved.findtext("chromatic")) + 12 * octaves,
                    )
                    doubled = moved.find("double") is not None
            if child.find("pitch") is None:
                continue
            step, octave = child.findtext("pitch/step"), int(child.findtext("pitch/octave"))
            staff, natural = int(child.findtext("staff") or 1), "FCGDAEB".index(step)
            sign = child.findtext("accidental") or child.findtext("notations/accidental-mark")
            ties = child.xpath("notations/tied/@type")
            held = tied.get((step, octave, start + time)) if "stop" in ties else None
            if sign:
                alter = holding[staff, step, octave] = SIGNS[sign]
            elif held:
                alter = held.get(child.findtext("voice"), next(iter(held.values())))
            else:
                alter = holding.get((staff, step, octave), (sharps + 6 - natural) // 7)
            if "start" in ties:
                end = start + time + Fraction(int(child.findtext("duration") or 0), divisions)
                tied.setdefault((step, octave, end), {})[child.findtext("voice")] = alter
            key = 12 * (octave + 1) + STEPS[step] + alter + semitones
            for down in (0, 12)[: 1 + doubled]:
                yield Read(bar, time, key - down, natural - 1 + 7 * alter + 7 * semitones - 12 * steps, staff, child)
        start += length


def order(part):
    """The indexes of the bars as they are played.

    A repeat goes back to the last forward sign, or else to the very start. A return takes no repeats and the last
    endings, up to the "Fine" or "To Coda" that it names. Two returns at one place are taken one after the other.
    """
    measures = list(part)
    passes, ending = [], None
    for measure in measures:
        for start in measure.xpath("barline/ending[@type='start']/@number"):
            ending = [int(number) for number in start.split(",")]
        passes.append(ending)
        ending = None if measure.xpath("barline/ending[@type!='start']") else ending
    words = [measure.xpath("direction//words/text()") for measure in measures]
    returns = [[text for text in some if text.startswith(("D.C.", "D.S."))] for some in words]
    played, bar, turn, goal = [], 0, 1, None
    while bar < len(measures):
        measure = measures[bar]
        back = measure.find("barline/repeat[@direction='backward']")
        if passes[bar]:
            last = next(at for at in range(bar, len(measures)) if measures[at].xpath("barline/ending[@type!='start']"))
            goes_back = measures[last].find("barline/repeat[@direction='backward']") is not None
            holds_the_end = any(goal in some for some in words[bar : last + 1])
            if (goes_back and not holds_the_end) if goal else turn not in passes[bar]:
                bar = last + 1
                turn = turn if bar < len(measures) and passes[bar] else 1
                continue
        played.append(bar)
        assert len(played) < 50 * len(measures), "the signs lead round in a circle"
        if goal == "Fine" and goal in words[bar]:
            break
        if goal == "To Coda" and goal in words[bar]:
            bar = next(at for at in range(bar + 1, len(measures)) if measures[at].xpath("direction//coda"))
            turn, goal = 1, None
        elif back is not None and not goal and (passes[bar] or turn < int(back.get("times", 2))):
            starts = [at for at in range(bar + 1) if measures[at].xpath("barline/repeat[@direction='forward']")]
            bar, turn = max(starts, default=0), turn + 1
        elif returns[bar]:
            text = returns[bar].pop(0)
            goal = "Fine" if text.endswith("Fine") else "To Coda" if text.endswith("Coda") else text
            signs = [at for at in range(bar + 1) if measures[at].xpath("direction//segno")]
            bar, turn = signs[0] if text.startswith("D.S.") else 0, 1
        else:
            turn = 1 if back is not None or measure.xpath("barline/ending[@type!='start']") else turn
            goal = None if goal in words[bar] else goal  # a plain return ends where it began
            bar += 1
    return played


def starts(root):
    """The order of the bars, and the quarter at which each is played."""
    top = root.find("part")
    lengths, bars, times = [length for length, _ in timed(top)], order(top), [Fraction(0)]
    for bar in bars:
        times.append(times[-1] + lengths[bar])
    return bars, times


def levels(part, bars):
    """For each bar, the times of its dynamics and their velocities, after the level that it is first reached with."""
    marks = [
        [
            (time, LEVELS[sign.tag])
            for time, child in children
            for sign in child.xpath(".//dynamics/*")
            if sign.tag in LEVELS
        ]
        for _, children in timed(part)
    ]
    found, level = {}, LEVELS["f"]
    for bar in bars:
        level = found.setdefault(bar, [(-1, level), *marks[bar]])[-1][1]
    return found


def disagreements(root, job, *, dynamics=False):
    """Where the page and the job's performance differ in their bars, pitches, and perhaps levels, in words."""
    performance, score = job.performance, job.score
    bars, times = starts(root)
    ours = [score.bar_starts.index(played.bar.start) for played in performance.bars]
    if bars != ours:
        return [f"the page has the bars {bars}, and the performance {ours}"]
    found = []
    voices = [voice.id for voice in job.ensemble.voices]
    for part, printed in zip(root.iter("part"), job.page.parts, strict=True):
        own = {voices.index(seat.voice.id) for seat in printed.seats}
        sounding, struck = defaultdict(list), set()
        for voice, key, onset, end, velocity in performance.notes[
            ["voice", "key", "onset", "end", "velocity"]
        ].tolist():
            if voice in own:
                sounding[key].append((round(onset, 6), round(end, 6), velocity))
                struck.add((round(onset, 6), key))
        by_bar, marks, read = defaultdict(list), levels(part, bars), set()
        for one in notes(part):
            if not one.is_small:
                by_bar[one.bar].append(one)
        for bar, start in zip(bars, times, strict=False):
            for one in by_bar[bar]:
                time, place = round(float(start + one.time), 6), f"{part.get('id')} bar {part[bar].get('number')}"
                read.add((time, one.key))
                latest = bisect_right(sounding[one.key], (time, 1e9))
                heard = [row for row in sounding[one.key][max(latest - 8, 0) : latest] if time < row[1]]
                if not heard:
                    found.append(f"{place}: key {one.key} is read at quarter {time}, and does not sound")
                elif dynamics and len(own) == 1 and heard[-1][0] == time:
                    level = [level for at, level in marks[bar] if at <= one.time][-1]
                    if level != min(LEVELS.values(), key=lambda known: abs(known - heard[-1][2])):
                        found.append(f"{place}: the level {level} is read at quarter {time}, and {heard[-1][2]} sounds")
        found += [
            f"{part.get('id')}: key {key} is struck at quarter {time}, and is not read"
            for time, key in sorted(struck - read)
        ]
    return found
