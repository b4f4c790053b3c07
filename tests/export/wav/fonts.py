"""A SoundFont of sine waves, written from the SoundFont 2.01 specification, so that a test knows what it must hear."""

from struct import pack

import numpy as np

RATE, PERIOD = 44000, 100
_RELEASE, _INSTRUMENT, _SAMPLE, _LOOPING, _ROOT_KEY = 38, 41, 53, 54, 58


def _chunk(name, *parts):
    data = b"".join(parts)
    return name + pack("<I", len(data)) + data


def _zones(letter, zones):
    """The bags, modulators and generators of one zone for each preset or instrument."""
    starts = np.cumsum([0, *map(len, zones)])
    generators = [pack("<Hh", *generator) for zone in zones for generator in zone]
    return (
        _chunk(letter + b"bag", *(pack("<HH", start, 0) for start in starts)),
        _chunk(letter + b"mod", bytes(10)),
        _chunk(letter + b"gen", *generators, bytes(4)),
    )


def sines(presets=None, release=0.01):
    """`presets` gives for a bank and a program, from 1, the semitones by which it sounds above its keys."""
    presets = presets or {(0, 41): 0}
    count, length = len(presets), 20 * PERIOD
    wave = np.rint(30000 * np.sin(2 * np.pi * np.arange(length) / PERIOD)).astype("<i2")
    fading = (_RELEASE, round(1200 * np.log2(release)))
    zones = [[fading, (_LOOPING, 1), (_ROOT_KEY, 69 - above), (_SAMPLE, 0)] for above in presets.values()]
    headers = (pack("<20sHHH12x", b"Sine", program - 1, bank, at) for at, (bank, program) in enumerate(presets))
    sample = pack("<20s5IBbHH", b"Sine", 0, length, PERIOD, length - PERIOD, RATE, 69, 0, 0, 1)
    hydra = (
        _chunk(b"phdr", *headers, pack("<20sHHH12x", b"EOP", 0, 0, count)),
        *_zones(b"p", [[(_INSTRUMENT, at)] for at in range(count)]),
        _chunk(b"inst", *(pack("<20sH", b"Sine", at) for at in range(count + 1))),
        *_zones(b"i", zones),
        _chunk(b"shdr", sample, bytes(46)),
    )
    info = _chunk(b"ifil", pack("<HH", 2, 1)), _chunk(b"isng", b"EMU8000\0"), _chunk(b"INAM", b"Sines\0")
    lists = (b"INFO", *info), (b"sdta", _chunk(b"smpl", wave.tobytes(), bytes(92))), (b"pdta", *hydra)
    return _chunk(b"RIFF", b"sfbk", *(_chunk(b"LIST", *parts) for parts in lists))
