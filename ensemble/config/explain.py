"""Why a tree is not valid, in the user's terms.

xmlschema supplies the declarations and judges each value. What is at fault is mended where the intention is plain,
and otherwise taken out, so that the rules can still be checked on the rest in the same run.
"""

import re
from functools import cache, lru_cache
from typing import Any

import xmlschema

from ensemble.config.faults import Faults, closest, listed, quoted, short
from ensemble.config.schema import ROOT_TYPE, forget, grammar, is_valid, schema_text, tidy
from ensemble.config.tree import Node

#: Segments are first tried in batches with lxml, which is far faster.
_BATCH = 50
#: Names that people expect from other formats, and ours for them.
_EXPECTED = {
    "start": "startTime", "from": "startTime", "time": "startTime", "end": "endTime", "to": "endTime",
    "value": "startValue", "min": "minValue", "max": "maxValue", "patch": "program", "transposition": "transpose",
    "instrument": "defaultInstrument", "yes": "true", "on": "true", "no": "false", "off": "false",
    "ticksperquarter": "ticksPerUnit", "hz": "hertz", "highest": "top", "melody": "top", "lowest": "bottom",
    "bass": "bottom",
}  # fmt: skip
#: Values that may be a number as well as a keyword.
_OPEN_ENDED = ("controlName", "lineChoice")


@cache
def _types() -> Any:
    return xmlschema.XMLSchema(schema_text(), allow="local").types


@lru_cache(maxsize=4096)
def _accepts(kind: str, value: str) -> bool:
    return bool(_types()[kind].is_valid(value))


def explain(root: Node, faults: Faults) -> None:
    """Report everything that the schema rejects, and leave a valid tree."""
    _check(root, ROOT_TYPE, faults)
    if not is_valid(root):
        faults.fatal(root.line, "the file does not follow the schema", "compare it with `ensemble schema`")


def _check(node: Node, kind: str, faults: Faults) -> bool:
    """Whether the node can stay."""
    block = grammar().blocks[kind]
    complete = _check_attributes(node, kind, faults)
    _check_children(node, kind, faults)
    if block.text:
        if node.damaged and not node.text:
            return False
        text = _checked(node.text, block.text, f"<{node.tag}>", node.line, faults)
        node.text = text or ""
        return complete and text is not None
    if node.text:
        problem = f"<{node.tag}> holds the loose text {quoted(node.text)}"
        settings = [*(f"<{name}>" for name in block.children), *(f'{name}="..."' for name in block.attributes)]
        faults.error(node.line, problem, f"make it a <!-- comment -->, or put it in {listed(settings)}")
        node.text, node.damaged = "", True
    return complete


def _check_attributes(node: Node, kind: str, faults: Faults) -> bool:
    declared = grammar().blocks[kind].attributes
    for name in [name for name in node.attributes if name not in declared]:
        value = node.attributes.pop(name)
        if meant := _meant_attribute(node, name, value, kind, faults):
            node.attributes[meant] = value
            tidy(node, kind, faults)
        else:
            node.damaged = True
    complete = True
    for name, value_kind in declared.items():
        required = _types()[kind].attributes[name].use == "required"
        if name in node.attributes:
            if valid := _checked(node.attributes.pop(name), value_kind, f"{name} of <{node.tag}>", node.line, faults):
                node.attributes[name] = valid
            else:
                node.damaged, complete = True, complete and not required
        elif required:
            complete = False
            if not node.child(name).line:
                faults.error(node.line, f"<{node.tag}> has no {name}", f'add {name}="...": {_wanted(value_kind)}')
    return complete


def _meant_attribute(node: Node, name: str, value: str, kind: str, faults: Faults) -> str | None:
    block = grammar().blocks[kind]
    meant = (
        None
        if name in block.children
        else _meant(name, [one for one in block.attributes if one not in node.attributes])
    )
    if meant:
        remedy = f"did you mean {meant}?"
    elif child := _meant(name, list(block.children)):
        remedy = f"write it as a child element, <{child}>{short(value)}</{child}>"
    elif block.text and not node.text:
        remedy = f"write <{node.tag}>{short(value)}</{node.tag}>"
    else:
        remedy = f"use {listed(block.attributes)}" if block.attributes else "delete it"
    faults.error(node.line, f"<{node.tag}> has no attribute {quoted(name)}", remedy)
    return meant


def _check_children(node: Node, kind: str, faults: Faults) -> None:
    declared = grammar().blocks[kind].children
    valid = _valid_segments(node.each("segment")) if "segment" in declared else set()
    kept = []
    for child in node.children:
        known = child.tag in declared or _rename(child, node, kind, faults)
        if child in valid or (known and _check(child, declared[child.tag], faults)):
            kept.append(child)
        else:
            forget(child, faults)
            node.damaged = node.damaged or child.tag != "segment"
    node.children = kept


def _valid_segments(segments: list[Node]) -> set[Node]:
    """The segments that need no closer look."""
    root, contour = Node("ensemble", {}, 0), Node("contour", {}, 0)
    root.children = [contour]
    valid = set()
    for start in range(0, len(segments), _BATCH):
        contour.children = segments[start : start + _BATCH]
        if is_valid(root):
            valid.update(contour.children)
    return valid


def _rename(child: Node, parent: Node, kind: str, faults: Faults) -> bool:
    """Report a child that has no place here. If it is a misspelling, give it the name that was meant."""
    block = grammar().blocks[kind]
    homes = [path for path, home in _paths() if child.tag in grammar().blocks[home].children]
    meant = None
    if child.tag in block.attributes:
        remedy = f"write it as an attribute, <{parent.tag} {child.tag}={quoted(child.text or '...')}>"
    elif child.tag.casefold() == "tempo":
        remedy = 'use --tempo, or a factor in <contour name="Tempo"> directly under <ensemble>'
    elif homes and _EXPECTED.get(child.tag) not in block.children:
        here = next(path for path, home in _paths() if home == kind) if block.children else ""
        inside = [path for path in homes if here and path.startswith(here)]
        remedy = f"move it into {listed(inside or homes)}"
    elif meant := _meant(child.tag, list(block.children)):
        remedy = f"did you mean <{meant}>?"
    else:
        remedy = f"use {listed(f'<{name}>' for name in block.children)}" if block.children else "delete it"
    faults.error(child.line, f"<{short(child.tag)}> does not belong in <{parent.tag}>", remedy)
    if not meant or (meant not in block.repeating and parent.child(meant).line):
        return False
    child.tag = meant
    tidy(child, block.children[meant], faults)
    return True


@cache
def _paths() -> list[tuple[str, str]]:
    """The shortest way to each kind of block, as in <choir><voice><midi>."""
    paths = [("<ensemble>", ROOT_TYPE)]
    for path, kind in paths:
        for name, inner in grammar().blocks[kind].children.items():
            if grammar().blocks[inner].children and all(inner != known for _, known in paths):
                paths.append((f"{path}<{name}>", inner))
    return paths


def _meant(name: str, choices: list[str]) -> str | None:
    expected = _EXPECTED.get(name.casefold())
    return expected if expected in choices else closest(name, choices)


def _checked(value: str, kind: str, subject: str, line: int, faults: Faults) -> str | None:
    """The value if it is valid, or the keyword that it is a slip for."""
    if _accepts(kind, value):
        return value
    keywords = list(grammar().keywords.get(kind, {}).values())
    problem, meant = f"{subject} cannot be {quoted(value)}", _meant(value, keywords)
    remedy = f"write {listed(keywords) if keywords and kind not in _OPEN_ENDED else _wanted(kind)}"
    if not value:
        problem = f"{subject} is empty"
    elif kind == "blank":
        remedy = "leave it empty"
    elif meant:
        remedy = f"did you mean {meant}?"
    elif re.search(r"[0-9],[0-9]", value):
        problem, remedy = f"{problem}, with a comma", "write a point for decimals, and no mark for thousands"
    faults.error(line, problem, remedy)
    return meant


def _wanted(kind: str) -> str:
    """A value's documentation in the schema, as the end of a sentence."""
    text = " ".join(str(_types()[kind].annotation).split()).rstrip(".")
    return text if re.match("K,|Velocity", text) else text[0].lower() + text[1:]
