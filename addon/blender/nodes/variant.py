"""The choices that decide which groups a material needs, as opposed to its sockets' values."""

from __future__ import annotations

from dataclasses import dataclass

from ...scene import MODELS, Band, Material, cel
from ...scene.parameters import Parameter, parameters
from .graph import Graph, Value
from .group_ids import GroupId

_UNSHADOWED = "-unshadowed"
# The running sums that every model passes from one light to the next.
SUMS = ("ambient_sum", "diffuse_sum", "specular_sum")
# The feature by which a model's group has the outputs of `pass_values.py`.
PASSES = "passes"


@dataclass(frozen=True)
class Variant:
    """A reflection model, with its number of toon bands, in nodes or in OSL."""

    model: str
    bands: int = 0
    osl: bool = False
    # False for a material that declines to receive shadows.
    shadowed: bool = True
    # The names in `scene/cel.py` of the features in use, and PASSES.
    features: tuple[str, ...] = ()

    @property
    def is_cel(self) -> bool:
        return cel.ONCE in self.features

    @property
    def sums(self) -> tuple[str, ...]:
        """The running sums that pass from one light to the next."""
        more = {cel.ONCE: "accent_sum", cel.RIM: "rim_sum", PASSES: "blocked_sum"}
        return SUMS + tuple(more[x] for x in self.features if x in more and self.is_cel)

    @property
    def id_fields(self) -> tuple[str, int, str]:
        """The fields with which the id of a group for this variant starts."""
        language = ("osl" if self.osl else "nodes") + _UNSHADOWED * (not self.shadowed)
        return self.model, self.bands, "+".join((language, *self.features))

    @classmethod
    def of(cls, group_id: GroupId) -> Variant:
        """Return the variant that a group was made for."""
        language, *features = group_id["language"].split("+")
        in_osl, shadowed = language.startswith("osl"), _UNSHADOWED not in language
        return cls(group_id["model"], int(group_id["bands"]), in_osl, shadowed, (*features,))

    @property
    def title(self) -> str:
        words = (MODELS[self.model].label, f"{self.bands} Bands" if self.bands else "")
        extras = ("OSL" * self.osl, "Unshadowed" * (not self.shadowed))
        return " ".join(word for word in (*words, *map(str.title, self.features), *extras) if word)

    @property
    def parameters(self) -> dict[str, Parameter]:
        keys = (*MODELS[self.model].parameters, *cel.parameters_of(self.features))
        return {key: parameters(Material)[key] for key in keys}

    @property
    def band_parameters(self) -> dict[str, Parameter]:
        numbers = range(1, self.bands + 1)
        return {f"band_{n}_{key}": each for n in numbers for key, each in parameters(Band).items()}


class Inputs:
    """A material's parameters inside a group: each becomes an input when it is first read."""

    def __init__(self, graph: Graph, variant: Variant) -> None:
        self._graph, self._variant = graph, variant

    def __getattr__(self, key: str) -> Value:
        kind = parameters(Material)[key].kind
        return self._graph.input(key, "number" if kind == "flag" else kind)

    def bands(self) -> list[tuple[Value, Value]]:
        """Return each toon band's threshold and colour."""
        graph, numbers = self._graph, range(1, self._variant.bands + 1)
        return [(graph.input(f"band_{n}_above"), graph.color(f"band_{n}_color")) for n in numbers]
