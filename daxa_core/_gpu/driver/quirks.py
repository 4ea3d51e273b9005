"""What particular drivers and systems do that Vulkan's queries do not tell."""

from __future__ import annotations

import ctypes
import os
import sys

_AMD, _INTEL = 0x1002, 0x8086
_MOLTENVK = 14
# Mesa's shim crashes past 4 GiB in a process, whatever the heaps say. A device may take this much.
SHIM_MEMORY = 3 << 30


def executes(vendor: int) -> bool:
    """Mesa's shim lets AMD's driver run with no GPU, by dropping all that is submitted."""
    return vendor != _AMD or "amdgpu_noop_drm_shim" not in os.environ.get("LD_PRELOAD", "")


def feature_advice(vendor: int) -> dict[str, str]:
    """By feature, what may bring it to an adapter that lacks it."""
    radv = "AMD's driver has it, and needs no GPU: `daxa drivers run radv:navi21 -- COMMAND`."
    newer = "Install Intel's current driver: older ones for Windows leave it out."
    return {"pipeline_executable_info": radv} | (
        {"shader_int64": newer} if vendor == _INTEL else {}
    )


def false_alarms(driver_id: int) -> tuple[str, ...]:
    """The validation messages about the table's layout that a driver provokes wrongly.

    MoltenVK calls every layout of over about a thousand descriptors unsupported, and runs it.
    """
    return ("VUID-vkCreateDescriptorSetLayout-support-09582",) if driver_id == _MOLTENVK else ()


def is_elevated() -> bool:
    """Whether the loader distrusts this process, and so ignores the environment's drivers."""
    if sys.platform == "win32":
        return bool(ctypes.windll.shell32.IsUserAnAdmin())
    return os.geteuid() != os.getuid() or os.getegid() != os.getgid()
