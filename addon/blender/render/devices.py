"""Choosing the processor that Cycles renders on, and naming what drew a picture."""

from typing import Any

import bpy

from ...scene import InputError

# Cycles' GPU back ends, each with its name in Blender's preferences. "gpu" takes the first that has
# a device, so the faster of NVIDIA's two comes first.
_BACK_ENDS = {"optix": "OptiX", "cuda": "CUDA", "hip": "HIP", "oneapi": "oneAPI", "metal": "Metal"}
_GRAPHICS_APIS = {"OPENGL": "OpenGL", "VULKAN": "Vulkan", "METAL": "Metal"}


def _cycles_preferences() -> Any:
    """Cycles' preferences, or None if its add-on is disabled."""
    cycles: Any = bpy.context.preferences.addons.get("cycles")
    return cycles and cycles.preferences


def has_preferences() -> bool:
    """Whether a user chose this Blender's preferences. The bpy module starts with the factory's."""
    return bool(bpy.app.binary_path)


def preferred() -> str:
    """Return the back end chosen for Cycles in this Blender's preferences, or "cpu"."""
    preferences = _cycles_preferences()
    chosen = preferences.compute_device_type.lower() if preferences else ""
    return chosen if chosen in _BACK_ENDS else "cpu"


def graphics_options() -> list[str]:
    """Return the options that start a child Blender with this one's graphics API, such as Vulkan.

    A child has factory settings, so its EEVEE would otherwise draw with the default.
    """
    if not has_preferences():
        return []
    import gpu

    try:
        api = gpu.platform.backend_type_get()
    except SystemError:  # Blender runs in the background, and has drawn nothing yet.
        api = bpy.context.preferences.system.gpu_backend
    return ["--gpu-backend", "vulkan"] if api == "VULKAN" else []


def resolve(device: str) -> str:
    """Return "cpu", or the GPU back end that `device` stands for on this machine.

    Raises InputError if `device` asks for a GPU that Cycles cannot find. "auto" takes the CPU then.
    """
    if device == "cpu":
        return device
    wanted = [device] if device in _BACK_ENDS else list(_BACK_ENDS)
    # One at a time, as merely asking a faulty driver for its devices can crash Blender.
    if found := next((each for each in wanted if _devices(each)), None):
        return found
    if device == "auto":
        return "cpu"
    kind = f"{_BACK_ENDS[device]} device" if device in _BACK_ENDS else "GPU"
    raise InputError(f'device is "{device}", but Cycles finds no {kind} here; use --device cpu')


def _devices(back_end: str) -> list[str]:
    """List the names of the devices that Cycles finds for a back end, or for "cpu"."""
    preferences = _cycles_preferences()
    asked = "NONE" if back_end == "cpu" else back_end.upper()
    listed = preferences.get_device_list(asked) if preferences else ()
    return [name for name, kind, *_ in listed if kind == back_end.upper()]


def use(scene: bpy.types.Scene, back_end: str) -> None:
    """Make Cycles render the scene on the CPU, or on every GPU of a back end from `resolve`."""
    scene.cycles.device = "CPU" if back_end == "cpu" else "GPU"
    if back_end != "cpu":
        preferences = _cycles_preferences()
        preferences.compute_device_type = back_end.upper()
        for entry in preferences.get_devices_for_type(back_end.upper()):
            entry.use = entry.type != "CPU"


def last_used(scene: bpy.types.Scene) -> str:
    """Name the device that has just rendered the scene; for EEVEE, with its driver."""
    if scene.render.engine == "CYCLES":
        back_end = preferred() if scene.cycles.device == "GPU" else "cpu"
        return f"{', '.join(_devices(back_end))} ({_BACK_ENDS.get(back_end, 'CPU')})"
    import gpu

    api, platform = gpu.platform.backend_type_get(), gpu.platform
    driver = f"{_GRAPHICS_APIS.get(api, api)} {platform.version_get()}"
    return f"{platform.renderer_get()}; {platform.vendor_get()}; {driver}"
