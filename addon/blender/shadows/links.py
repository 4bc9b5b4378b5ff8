"""Carrying Blender's light linking and shadow linking to the shaders.

Each linking collection of a classic lamp gets one bit, which is set in a custom property of the
objects that the collection treats differently from the rest. The lamp's slot is given the bit.
"""

from collections.abc import Callable, Iterable

import bpy
from bpy.types import Collection

from ..data import linking
from ..data.shadow_layout import BITS, LIGHT_LINKS, SHADOW_LINKS
from ..lamps import stored
from ..materials import usage
from ..materials.choices import choices_of, is_exact


def shows_links_to_rays(placed: bpy.types.Object) -> bool:
    """Whether a ray that hits an object can read its bits. All its materials must read them too."""
    used = usage.of(placed)
    if used.dynamic or placed.is_instancer or not (used.slots and placed.is_editable):
        return False
    choices = [choices_of(x) if x and is_exact(x) else None for x in used.slots]
    return all(each and each.receive_shadows and each.model != "gooch" for each in choices)


def _assign_bits(
    lamps: Iterable[bpy.types.Object],
    collection_of: Callable[[bpy.types.Object], Collection | None],
    first_bit: int,
) -> dict[Collection, int]:
    """Give a bit to each of these lamps' collections, for as long as the bits last."""
    used = sorted({x for x in map(collection_of, lamps) if x}, key=lambda each: each.name_full)
    return {each: 1 << bit for bit, each in zip(range(first_bit, BITS), used, strict=False)}


class Links:
    """The bits of the linking collections. They are numbered for the whole file."""

    def __init__(self) -> None:
        lamps = [each for each in bpy.data.objects if stored.is_ours(each)]
        self._casting = [each for each in lamps if stored.get(each.data, "shadows")]
        self._rules: dict[Collection | None, linking.Rule] = {}
        self.receiver_bits = _assign_bits(lamps, linking.receivers, 0)
        self.blocker_bits = _assign_bits(self._casting, linking.blockers, 1)

    def rule(self, collection: Collection | None) -> linking.Rule:
        """Return a collection's rule, which is read only once."""
        if collection not in self._rules:
            self._rules[collection] = linking.rule(collection)
        return self._rules[collection]

    def shader_numbers(self, lamp: bpy.types.Object) -> dict[str, float]:
        """Return the bits that a lamp's slot must test, and what a set bit means."""
        numbers: dict[str, float] = {}
        for kind, bits, collection in (
            ("receiver", self.receiver_bits, linking.receivers(lamp)),
            ("blocker", self.blocker_bits, linking.blockers(lamp)),
        ):
            if collection and collection in bits:
                numbers[f"{kind}_bit"] = 1 / bits[collection]
                numbers[f"{kind}s_only"] = self.rule(collection).only
        return numbers

    def mark_objects(self) -> bool:
        """Store its bits on each object of the file. Return whether any changed."""
        changed, objects = False, list(bpy.data.objects)
        for key, bits in ((LIGHT_LINKS, self.receiver_bits), (SHADOW_LINKS, self.blocker_bits)):
            marks: dict[bpy.types.Object, int] = {}
            if key == SHADOW_LINKS and self._casting:
                marks = {x: 1 for x in objects if not x.visible_shadow and shows_links_to_rays(x)}
            for collection, bit in bits.items():
                for placed in self.rule(collection).exceptions:
                    marks[placed] = marks.get(placed, 0) | bit
            for placed in {*marks, *(each for each in objects if key in each)}:
                mark = marks.get(placed, 0)
                if placed.get(key, 0) != mark and placed.library is None:
                    changed = True
                    placed.update_tag()
                    if mark:
                        placed[key] = mark
                    else:
                        del placed[key]
        return changed
