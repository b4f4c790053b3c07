"""MIDI controls: what they send, and the offset and factor that they leave out."""

import math
from typing import Literal

from ensemble.config.faults import Faults
from ensemble.config.model import Contour, Control, Voice
from ensemble.config.tree import Node

#: What a control sends, and for a controller its number.
Target = tuple[Literal["velocity", "bend", "pressure", "controller"], int]
VELOCITY: Target = ("velocity", 0)
BEND: Target = ("bend", 0)
BEND_CENTRE = 8192.0
_EXPRESSION: Target = ("controller", 11)
#: Data entry, and the registered and non-registered parameter numbers.
_PARAMETER_ENTRY = (6, 38, 96, 97, 98, 99, 100, 101)

#: The controller numbers of MIDI 1.0.
CONTROLLERS = {
    "Modulation": 1, "ModulationWheel": 1, "Breath": 2, "BreathController": 2, "Foot": 4, "FootController": 4,
    "PortamentoTime": 5, "Volume": 7, "ChannelVolume": 7, "MainVolume": 7, "Balance": 8, "Pan": 10, "Expression": 11,
    "EffectControl1": 12, "EffectControl2": 13, "GeneralPurpose1": 16, "GeneralPurpose2": 17, "GeneralPurpose3": 18,
    "GeneralPurpose4": 19, "Sustain": 64, "SustainPedal": 64, "DamperPedal": 64, "Portamento": 65, "Sostenuto": 66,
    "SoftPedal": 67, "Legato": 68, "Hold2": 69, "SoundVariation": 70, "Resonance": 71, "Timbre": 71, "ReleaseTime": 72,
    "AttackTime": 73, "Brightness": 74, "Cutoff": 74, "DecayTime": 75, "VibratoRate": 76, "VibratoDepth": 77,
    "VibratoDelay": 78, "GeneralPurpose5": 80, "GeneralPurpose6": 81, "GeneralPurpose7": 82, "GeneralPurpose8": 83,
    "PortamentoControl": 84, "Reverb": 91, "Tremolo": 92, "Chorus": 93, "Detune": 94, "Phaser": 95,
}  # fmt: skip
_OTHERS: dict[str, Target] = {
    "Velocity": VELOCITY, "PitchBend": BEND, "ChannelPressure": ("pressure", 0), "Aftertouch": ("pressure", 0),
}  # fmt: skip
#: Controllers that a synthesizer does not start at 0, and where in their range it does start them.
RESTING = {7: 100 / 127, 11: 1.0, **dict.fromkeys((8, 10, *range(70, 80)), 0.5)}


def read_target(node: Node, faults: Faults) -> Target:
    name = node.value("type")
    target = _OTHERS.get(name) or ("controller", CONTROLLERS.get(name) or int(name))
    if target[1] in _PARAMETER_ENTRY:
        problem = f"controller {name} enters MIDI parameters, and a contour on it would upset the bend range"
        faults.error(node.line, problem, "use another controller")
    return target


def read_control(
    node: Node, target: Target, contour: Contour, velocity: Contour, bend_range: float, faults: Faults
) -> Control:
    """`node` is empty for the velocity or bend control of a choir that leaves it unsaid."""
    # Expression from the dynamics is sent as a ratio of velocities, so it takes their scale.
    zero, usual = _scale(VELOCITY if target == _EXPRESSION and contour is velocity else target, contour, bend_range)
    factor = node.number("factor", usual)
    offset = node.number("offset", BEND_CENTRE if target == BEND else 0.0 - zero * factor)
    if target == BEND:
        _check_bend(node, offset, factor, usual, bend_range, faults)
    return Control(target[0], contour, offset, factor, target[1], node.line)


def velocity_mapping(voice: Voice) -> tuple[float, float]:
    """The offset and factor from the voice's velocity contour to a note's velocity."""
    return next(((one.offset, one.factor) for one in voice.controls if one.kind == "velocity"), (0.0, 1.0))


def swell_control(voice: Voice) -> Control | None:
    """The Expression control, if it is fed by the dynamics that the note's velocity carries already."""
    for control in voice.controls:
        if (control.kind, control.number) == _EXPRESSION and control.contour is voice.velocity:
            return control if velocity_mapping(voice)[1] else None
    return None


def _scale(target: Target, contour: Contour, bend_range: float) -> tuple[float, float]:
    """The contour's value that is sent as 0, and the factor."""
    if target == BEND:
        return 0.0, BEND_CENTRE / (100 * bend_range)
    if target == VELOCITY:
        zero, unit = contour.velocity_scale
        return zero, 1 / unit
    if contour.maximum is None:
        return 0.0, 1.0
    low = contour.minimum or 0.0
    span = contour.maximum - low
    # From 0 up to but not including 128 is MIDI's own range.
    return low, 1.0 if span < 1e-9 or (span == 128 and contour.max_exclusive) else 127 / span


def _check_bend(node: Node, offset: float, factor: float, usual: float, bend_range: float, faults: Faults) -> None:
    """Listings 5 and 8 of the article each have one of these slips."""
    if abs(offset - BEND_CENTRE) > 1:
        cents = (min(max(offset, 0), 16383) - BEND_CENTRE) / usual
        problem = (
            f"with offset {offset:g} and factor {factor:g}, an unbent note is "
            f"{abs(cents):.0f} cents {'flat' if cents < 0 else 'sharp'} in MIDI"
        )
        faults.warning(node.line_of("offset"), problem, f"write offset 8192 and factor {usual:g}, or leave both out")
    elif not math.isclose(factor, usual, rel_tol=0.005):
        problem = (
            f"at pitchBendRange {bend_range:g}, factor {factor:g} makes every bend {factor / usual:.3g} times its size"
        )
        faults.warning(node.line_of("factor"), problem, f"write factor {usual:g} for cents, or leave it out")
