"""Blender's light linking and shadow linking: which objects a lamp's collection lets in."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import bpy
from bpy.types import Collection


class Rule(NamedTuple):
    """Which objects a linking collection lets in.

    If `only` is true, it lets in only the objects in `exceptions`. Otherwise it lets in all others.
    """

    only: bool
    exceptions: frozenset[bpy.types.Object]

    def admits(self, placed: bpy.types.Object) -> bool:
        return (placed in self.exceptions) == self.only


def receivers(lamp: bpy.types.Object) -> Collection | None:
    return lamp.original.light_linking.receiver_collection


def blockers(lamp: bpy.types.Object) -> Collection | None:
    return lamp.original.light_linking.blocker_collection


def rule(collection: Collection | None) -> Rule:
    """Return the rule of a linking collection. With no collection, every object is let in."""
    included = dict(members(collection)) if collection else {}
    only = any(included.values())
    return Rule(only, frozenset(each for each, state in included.items() if state == only))


def members(collection: Collection) -> Iterator[tuple[bpy.types.Object, bool]]:
    """Yield each object and whether it is included. A later entry overrides an earlier one."""
    for child, entry in zip(collection.children, collection.collection_children, strict=True):
        for placed in child.all_objects:
            yield placed, entry.light_linking.link_state == "INCLUDE"
    for placed, own in zip(collection.objects, collection.collection_objects, strict=True):
        yield placed, own.light_linking.link_state == "INCLUDE"


def rules(
    lamps: Iterable[bpy.types.Object], of: Callable[[bpy.types.Object], Collection | None]
) -> dict[str, Rule]:
    """Return the rule of each lamp that has one, by name. `of` is `receivers` or `blockers`."""
    return {lamp.name: rule(of(lamp)) for lamp in lamps if of(lamp)}


def refusing(by_lamp: Mapping[str, Rule], owners: Sequence[bpy.types.Object]) -> tuple[str, ...]:
    """Name the lamps whose rules leave an object out.

    `owners` is the object's instancer, if it has one, and then the object. The first of them that
    any rule names decides.
    """
    originals = [each.original for each in owners] if by_lamp else []
    named = (x for x in originals if any(x in each.exceptions for each in by_lamp.values()))
    placed = next(named, owners[-1].original)
    return tuple(name for name, each in by_lamp.items() if not each.admits(placed))
