"""Binary FBX: materials, lights and the camera. Blender's importer reads the rest."""

from .reader import read

__all__ = ["read"]
