"""Skeleton files: which joints there are, and how links join them."""

from pathlib import Path

from feature_tracker.core.errors import InputError, ParameterError, suggest
from feature_tracker.core.limits import MOST_LINKS
from feature_tracker.core.names import plain_name
from feature_tracker.core.parameters import Declaration
from feature_tracker.io.formats.yaml_files import read_yaml
from feature_tracker.trackers.figure.skeleton import SHIPPED, Link, Skeleton

_FIELDS = {
    "from": Declaration("", ""),
    "to": Declaration("", ""),
    "width": Declaration(0.06, "", range=(0.001, 1)),
    "depth": Declaration(0.0, "", range=(-1e6, 1e6)),
    "fixed_length": Declaration(False, ""),
    "rigid_with": Declaration("", ""),
}


def load_skeleton(name: str) -> Skeleton:
    """Read a shipped skeleton by name, or any other by path."""
    shipped = {path.stem: path for path in sorted(SHIPPED.glob("*.yaml"))}
    if name not in shipped and not Path(name).is_file():
        raise ParameterError(
            f"the skeleton '{name}' is neither a file nor one of {', '.join(shipped)}"
        )
    try:
        return _parsed(read_yaml(shipped.get(name, Path(name))))
    except ParameterError as error:
        raise InputError(f"the skeleton {name}: {error}") from error


def _parsed(document: dict[object, object]) -> Skeleton:
    for key in document.keys() - {"joints", "root", "links"}:
        raise ParameterError(
            f"unknown key '{key}'; {suggest(str(key), ['joints', 'root', 'links'])}"
        )
    names, entries = document.get("joints"), document.get("links")
    if not isinstance(names, list) or not isinstance(entries, list) or not entries:
        raise ParameterError("it needs a list of 'joints' and a list of 'links'")
    if max(len(entries), len(names) - 1) > MOST_LINKS:
        raise ParameterError(f"it is over the limit of {MOST_LINKS} links")
    if not all(isinstance(name, str | int) for name in names):
        raise ParameterError("'joints' must be a list of names")
    joints = tuple(map(str, names))
    for index, joint in enumerate(joints):
        if plain_name(joint, notes=True) in (plain_name(j, notes=True) for j in joints[:index]):
            raise ParameterError(f"the joint '{joint}' is listed twice")
    links = [_link(entry, joints) for entry in entries]
    root = _known(str(document.get("root", links[0].start)), joints)
    return Skeleton(joints, root, _ordered(links, root, joints))


def _known(name: str, joints: tuple[str, ...]) -> str:
    if name not in joints:
        raise ParameterError(f"unknown joint '{name}'; {suggest(name, joints)}")
    return name


def _link(entry: object, joints: tuple[str, ...]) -> Link:
    if not isinstance(entry, dict) or not {"from", "to"} <= entry.keys():
        raise ParameterError("every link needs 'from' and 'to'")
    for key in entry.keys() - _FIELDS.keys():
        raise ParameterError(f"unknown key '{key}' in a link; {suggest(str(key), _FIELDS)}")
    named = {
        key: str(v) if key in ("from", "to", "rigid_with") and isinstance(v, int) else v
        for key, v in entry.items()
    }
    values = {key: item.checked(key, named.get(key, item.default)) for key, item in _FIELDS.items()}
    return Link(
        start=_known(str(values["from"]), joints),
        end=_known(str(values["to"]), joints),
        width=float(values["width"]),
        depth=float(values["depth"]),
        fixed_length=bool(values["fixed_length"]),
        rigid_with=str(values["rigid_with"]),
    )


def _ordered(links: list[Link], root: str, joints: tuple[str, ...]) -> tuple[Link, ...]:
    reached, ordered, left = {root}, [], list(links)
    while link := next((link for link in left if link.start in reached), None):
        if link.end in reached:
            raise ParameterError(f"the link from '{link.start}' to '{link.end}' closes a cycle")
        reached.add(link.end)
        ordered.append(link)
        left.remove(link)
    if loose := [joint for joint in joints if joint not in reached]:
        cyclic = all(any(link.end == joint for link in left) for joint in loose)
        problem = "form a cycle" if cyclic else f"have no chain of links from the root, '{root}'"
        raise ParameterError(f"the joints {', '.join(loose)} {problem}")
    turning = [link.end for link in ordered if not link.rigid_with]
    for link in ordered:
        if link.rigid_with and link.rigid_with not in turning:
            raise ParameterError(
                f"'{link.end}' cannot be rigid with '{link.rigid_with}'; "
                f"{suggest(link.rigid_with, turning)}"
            )
    return tuple(ordered)
