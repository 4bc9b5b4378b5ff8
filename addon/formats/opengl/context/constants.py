"""The writer's way to the constants."""

from ..constants import LIGHT_COUNT  # noqa: F401
