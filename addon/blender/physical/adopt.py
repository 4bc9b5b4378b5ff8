"""Now `convert.adopt`."""

from ..convert.adopt import *  # noqa: F403
from ..convert.adopt import __all__  # noqa: F401
