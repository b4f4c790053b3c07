"""Choirs: which contours and controls are in scope in each, and the roles of the contours."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import count
from typing import NamedTuple

from ensemble import limits
from ensemble.config import contours, controls
from ensemble.config.contours import Role, read_contour
from ensemble.config.controls import BEND, VELOCITY, Target
from ensemble.config.faults import Faults
from ensemble.config.model import Choir, Contour, Control, Source
from ensemble.config.names import Index, described, numbered
from ensemble.config.schema import folded
from ensemble.config.tree import Node
from ensemble.text import nearest

#: The names that give a contour a role when no control does.
_ROLE_NAMES: dict[Target, tuple[str, ...]] = {VELOCITY: ("velocity", "dynamics"), BEND: ("pitchbend", "bend")}
_UNSAID = Node("control", {}, 0)
_TEMPO = Node("contour", {}, 0)
_BUILT_IN = Node("contour", {"name": "Velocity"}, 0)


class Scope(NamedTuple):
    """What a choir gives to its own voices."""

    choirs: tuple[str, ...]
    contours: tuple[Contour, ...]
    velocity: Contour
    bend: Contour | None
    controls: tuple[Control, ...]


@dataclass(eq=False)
class Draft:
    """A choir as written. Its tables include what the choirs around it declare, and contours go by folded name."""

    node: Node
    path: tuple[str, ...] = ()
    contours: dict[str, Node] = field(default_factory=dict)
    ids: dict[int, Node] = field(default_factory=dict)
    controls: dict[Target, tuple[Node, str]] = field(default_factory=dict)
    inner: list["Draft"] = field(default_factory=list)
    #: What its voices share: its own sources, or else those of the choir around it.
    sources: list[Node] = field(default_factory=list)


class Choirs:
    """All the choirs of a file. A contour's bounds depend on its role, so they are read in two passes."""

    def __init__(self, root: Node, tempo: Contour, faults: Faults, bend_range: float, export_velocity: bool) -> None:
        self._faults, self._tempo = faults, tempo
        self._drafts: list[Draft] = []
        self._declared: list[Node] = []
        #: Each voice and its choir, in the file's order.
        self.voices: list[tuple[Node, Draft]] = []
        self._top = Draft(root)
        self._gather(self._top)
        self._contours = self._read_contours(export_velocity)
        self.scopes = {draft: self._scope(draft, bend_range) for draft in self._drafts}

    def tree(
        self, voice_ids: dict[Node, int], source: Callable[[Node], Source], draft: Draft | None = None
    ) -> tuple[Choir, ...]:
        return tuple(
            Choir(
                inner.path[-1],
                tuple(voice_ids[voice] for voice in inner.node.each("voice")),
                tuple(self._contours[node] for node in inner.node.each("contour")),
                self.tree(voice_ids, source, inner),
                inner.node.line,
                tuple(map(source, inner.node.each("source"))),
            )
            for inner in (draft or self._top).inner
        )

    def _gather(self, outer: Draft) -> None:
        for node in outer.node.each("voice", "choir"):
            if node.tag == "voice":
                self.voices.append((node, outer))
                self._faults.limit(node.line, len(self.voices), limits.VOICES, "voices")
                continue
            path = (*outer.path, node.value("name", f"Choir {len(self._drafts) + 1}"))
            draft = Draft(node, path, dict(outer.contours), dict(outer.ids), dict(outer.controls))
            self._drafts.append(draft)
            self._faults.limit(node.line, len(path), limits.CHOIR_DEPTH, "choirs within each other")
            self._faults.limit(node.line, len(self._drafts), limits.VOICES, "choirs")
            outer.inner.append(draft)
            self._declare_contours(draft)
            self._declare_controls(draft)
            draft.sources = node.each("source") or outer.sources
            first = len(self.voices)
            self._gather(draft)
            self._check_sharers(draft, [choir for _, choir in self.voices[first:]])

    def _check_sharers(self, draft: Draft, choirs: list[Draft]) -> None:
        """`choirs` has the choir of each voice within it."""
        shared = any(choir.sources is draft.sources for choir in choirs)
        if draft.node.each("source") and not shared and not any(node.damaged for node in draft.node.walk()):
            problem = f"{described(draft.node)} has a <source>, and no voice to play it"
            remedy = 'add a <voice name="..."/> for each player, or move the source to the choir that has them'
            if choirs:
                remedy = "the choirs within it have sources of their own, so add it to those, or delete it"
            self._faults.error(draft.sources[0].line, problem, remedy)

    def _declare_contours(self, draft: Draft) -> None:
        own: dict[str, Node] = {}
        for node in draft.node.each("contour"):
            self._declared.append(node)
            self._faults.limit(node.line, len(self._declared), limits.CONTOURS, "contours")
            name, number = folded(node.value("name")), node.whole("id", None)
            if not node.value("name") and not node.damaged:
                self._faults.error(node.line, "the contour has no name", 'add one, such as name="Velocity"')
            elif name == "tempo":
                problem = "the Tempo contour stands in a choir, and tempo is the whole ensemble's"
                self._faults.error(node.line, problem, "move it directly under <ensemble>")
            elif number == 0:
                self._faults.error(node.line, f"{described(node)} has id 0, which is Tempo's", "use an id from 1")
            elif own.setdefault(name, node) is not node:
                problem = f"the choir already has {described(node)}, on line {own[name].line}"
                self._faults.error(node.line, problem, "put all its segments in one, or rename this one")
            elif number is not None and (other := draft.ids.setdefault(number, node)) is not node:
                problem = f"{described(node)} has id {number}, as {described(other)} on line {other.line} has"
                remedy = (
                    f"an id may recur only in independent choirs, so give it another ({max(draft.ids) + 1} is free)"
                )
                self._faults.error(node.line, problem, remedy)
            outer = draft.contours.get(name)
            if outer and outer not in own.values() and outer.each("segment"):
                problem = f"{described(node)} hides the segments of the one on line {outer.line} from this choir"
                self._faults.warning(node.line, problem, "delete it to follow those, or move them to the other choirs")
            draft.contours[name] = node

    def _declare_controls(self, draft: Draft) -> None:
        nodes = draft.node.child("midi").each("control")
        if not nodes:
            return
        entries = [(node.value("name"), node.whole("id", None), name) for name, node in draft.contours.items()]
        built_in = [] if "velocity" in draft.contours else [("Velocity", None, "velocity")]
        index = Index("contour", [(self._tempo.name, 0, "tempo"), *built_in, *entries])
        own: dict[Target, Node] = {}
        for node in nodes:
            target = controls.read_target(node, self._faults)
            if own.setdefault(target, node) is not node:
                problem = f"the choir already has a control for {node.value('type')}, on line {own[target].line}"
                self._faults.error(node.line, problem, "keep one of the two")
            elif node.value("contour") or not node.damaged:
                reference, line = node.value("contour", node.value("type")), node.line_of("contour")
                name = index.find(reference, line, self._faults, f" in scope in {described(draft.node)}")
                if name == "tempo" and target in _ROLE_NAMES:
                    self._faults.error(line, f"Tempo cannot also be the {target[0]} contour", "name one of the choir's")
                elif name is not None:
                    draft.controls[target] = (node, name)

    def _read_contours(self, export_velocity: bool) -> dict[Node, Contour]:
        roles: dict[Node, Role] = {}
        rests: dict[Node, float] = {}
        for draft in self._drafts:
            for (kind, number), (_, node) in _sent(draft).items():
                if kind == "velocity" or kind == "bend":
                    roles.setdefault(node, kind)
                elif number in controls.RESTING:
                    rests[node] = controls.RESTING[number]
        tempo = Node("contour", {"name": self._tempo.name, "index": str(self._tempo.index)}, self._tempo.line)
        _, *indexes, spare = numbered([tempo, *self._declared, _BUILT_IN], self._faults, "index")
        stated = {node.whole("id", None) for node in self._declared}
        free = (number for number in count(1) if number not in stated)
        usual, read = contours.VELOCITY, {}
        controlled = {node for draft in self._drafts for _, node in _sent(draft).values()}
        for node, index in zip(self._declared, indexes, strict=True):
            role, number = roles.get(node, ""), node.whole("id", 0) or next(free)
            read[node] = read_contour(node, node.value("name"), number, index, role, self._faults, rests.get(node))
            if not role and node not in controlled:
                self._check_spelling(node)
            if role == "velocity" and export_velocity and read[node].min_export is None:
                read[node] = replace(read[node], min_export=usual.min_export, max_export=usual.max_export)
        return read | {_BUILT_IN: replace(usual, id=next(free), index=spare), _TEMPO: self._tempo}

    def _check_spelling(self, node: Node) -> None:
        """A custom contour may have any name, but one that is a letter or two from a role's is a slip."""
        name = folded(node.value("name"))
        meant = nearest(name, ("Velocity", "PitchBend", "Dynamics"), cutoff=0.8) if len(name) < 12 else None
        if meant and folded(meant) not in name:
            problem = f"{described(node)} is a custom contour, so it has no effect on dynamics or pitch"
            self._faults.warning(node.line, problem, f'did you mean "{meant}"?')

    def _scope(self, draft: Draft, bend_range: float) -> Scope:
        nodes = _sent(draft)
        velocity = self._contours[nodes[VELOCITY][1]]
        sent = {
            target: controls.read_control(control, target, self._contours[node], velocity, bend_range, self._faults)
            for target, (control, node) in nodes.items()
        }
        visible = dict.fromkeys([*draft.contours.values(), *(node for _, node in nodes.values() if node is not _TEMPO)])
        bend = sent[BEND].contour if BEND in sent else None
        return Scope(draft.path, tuple(self._contours[node] for node in visible), velocity, bend, tuple(sent.values()))


def _sent(draft: Draft) -> dict[Target, tuple[Node, Node]]:
    """Each control in scope and the contour that it sends, with those that go without saying."""
    sent = {
        target: (node, draft.contours.get(name, _TEMPO if name == "tempo" else _BUILT_IN))
        for target, (node, name) in draft.controls.items()
    }
    for target, names in _ROLE_NAMES.items():
        # Velocity can drive Expression as well, but any other contour that a control names has that role alone.
        taken = {node for other, (_, node) in sent.items() if BEND in (target, other)}
        for name in names:
            if name in draft.contours and draft.contours[name] not in taken:
                sent.setdefault(target, (_UNSAID, draft.contours[name]))
    sent.setdefault(VELOCITY, (_UNSAID, draft.contours.get("velocity", _BUILT_IN)))
    return sent
