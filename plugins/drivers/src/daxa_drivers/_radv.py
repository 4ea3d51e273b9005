"""AMD's driver with no GPU. A library of Mesa's, the shim, answers in place of the kernel.

The shim replaces `open` and `ioctl`, so it must be loaded as the process starts.
"""

from __future__ import annotations

import os

RADV = "radv"
SHIM = "libamdgpu_noop_drm_shim.so"
GPU_VARIABLE = "AMDGPU_GPU_ID"

# The shim's names. It aborts on one that it does not know.
GPUS = {
    "polaris10": "Radeon RX 580, discrete",
    "vega10": "Radeon RX Vega, discrete",
    "navi10": "Radeon RX 5700, discrete",
    "navi21": "Radeon RX 6800, discrete",
    "navi31": "Radeon RX 7900, discrete",
    "renoir": "Ryzen 4000, integrated",
    "vangogh": "Steam Deck, integrated",
    "gfx1150": "Ryzen AI 300, integrated",
}


def simulated_gpu() -> str | None:
    """The GPU that this process was started with, if it was."""
    return os.environ.get(GPU_VARIABLE) if SHIM in os.environ.get("LD_PRELOAD", "") else None
