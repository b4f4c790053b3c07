"""The printed score's parts and staves, and each voice's place among them."""

import re

from ensemble.config.faults import Faults, quoted
from ensemble.config.model import PAPERS, NotationSettings, Staff, StaffPart
from ensemble.config.names import Index, described, numbered
from ensemble.config.tree import Node

#: The sign, its line from the bottom, and the octave change.
CLEFS = {
    "Treble": ("G", 2, 0), "Bass": ("F", 4, 0), "Alto": ("C", 3, 0), "Tenor": ("C", 4, 0), "Soprano": ("C", 1, 0),
    "MezzoSoprano": ("C", 2, 0), "Baritone": ("F", 3, 0), "FrenchViolin": ("G", 1, 0), "Treble8vb": ("G", 2, -1),
    "Treble8va": ("G", 2, 1), "Bass8vb": ("F", 4, -1), "Percussion": ("percussion", 3, 0),
}  # fmt: skip
#: The schema's greatest id of a staff.
_MOST_STAVES = 99


def read_notation(block: Node, voices: list[tuple[Node, str]], faults: Faults) -> NotationSettings:
    """`voices` are the voices' elements, each with the name of its choir."""
    nodes = block.each("part")
    parts = [_part(node, number, faults) for node, number in zip(nodes, numbered(nodes, faults), strict=True)]
    return NotationSettings(
        staff_distance=block.number("staffDistance", None),
        shortest=block.value("shortestNeume") or None,
        parts=tuple(parts or _implied_parts(voices)),
        line=block.line,
        title=block.value("title"),
        arranger=block.value("arranger"),
        paper=PAPERS[block.value("paper", "A4")],
        concert_pitch=block.flag("concertPitch", False),
    )


def _part(node: Node, number: int, faults: Faults) -> StaffPart:
    nodes = node.each("staff")
    faults.limit(node.line, len(nodes), _MOST_STAVES, "staves in one part")
    staves = [
        Staff(staff_id, staff.value("name"), CLEFS.get(staff.value("clef")), staff.line)
        for staff, staff_id in zip(nodes, numbered(nodes, faults), strict=True)
    ]
    return StaffPart(
        number,
        node.value("name", f"Part {number}"),
        tuple(sorted(staves, key=lambda staff: staff.id)) or (Staff(1),),
        node.whole("voices", None),
        node.whole("transposition", None),
        node.line,
    )


def _implied_parts(voices: list[tuple[Node, str]]) -> list[StaffPart]:
    """Where no parts are declared, those that the voices refer to by number."""
    members: dict[int, list[tuple[str, str]]] = {}
    staves: dict[int, set[int]] = {}
    for voice, choir in voices:
        staff = voice.child("musicXml").child("staff")
        part, index = staff.value("part", "1"), staff.value("index", "1")
        if staff.line and re.fullmatch("[0-9]{1,6}", part):
            members.setdefault(int(part), []).append((voice.value("name"), choir))
            staves.setdefault(int(part), {1}).add(int(index) if re.fullmatch("[1-9][0-9]?", index) else 1)
    return [
        StaffPart(number, choir if others else name, tuple(map(Staff, sorted(staves[number]))))
        for number, ((name, choir), *others) in sorted(members.items())
    ]


def read_place(voice: Node, parts: Index[StaffPart], only: str, faults: Faults) -> tuple[int | None, int | None]:
    """The ids of the voice's part and staff. `only` is the id of the one part, if there is just one."""
    block = voice.child("musicXml")
    staff = block.child("staff")
    if not staff.line or staff.damaged:
        return None, None
    reference = staff.value("part", only)
    if not reference:
        faults.error(staff.line, f"the staff of {described(voice)} names no part", 'add one, as in part="1"')
        return None, None
    part = parts.find(reference, staff.line, faults, " in <ensemble><musicXml>")
    if part is None:
        return None, None
    if part.voices is not None and block.whole("voice", 1) > part.voices:
        problem = (
            f"{described(voice)} is voice {block.value('voice')} of part {quoted(part.name)}, which has {part.voices}"
        )
        faults.error(block.line_of("voice"), problem, f"lower it, or raise <voices> in the part on line {part.line}")
    staves = Index("staff", ((one.name, one.id, one.id) for one in part.staves))
    index = staff.value("index", str(part.staves[0].id))
    return part.id, staves.find(index, staff.line, faults, f" in part {quoted(part.name)}")
