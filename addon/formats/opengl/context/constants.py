"""The writer's way to the constants."""

from ..constants import LIGHT_COUNT, LIGHT_NAMES  # noqa: F401
