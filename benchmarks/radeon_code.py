"""The machine code of kernels that use pointers and ids, beside the same on bound resources.

daxa drivers run radv:navi21 -- python benchmarks/radeon_code.py
"""

from pathlib import Path

import daxa_bindgroups as bg
import daxa_core as daxa

SHADERS = Path(__file__).with_name("shaders")
BUFFERS = bg.STORAGE_BUFFER, bg.STORAGE_BUFFER, bg.UNIFORM_BUFFER
# For each kernel: its macros, and its slots when it is bound.
KERNELS = {
    "Copy": ({"KERNEL": "STREAM", "STEPS": 0}, BUFFERS),
    "Arithmetic": ({"KERNEL": "STREAM", "STEPS": 256}, BUFFERS),
    "Times a matrix": ({"KERNEL": "MATRIX"}, BUFFERS),
    "9-tap blur": ({"KERNEL": "BLUR"}, (bg.SAMPLED_IMAGE, bg.STORAGE_IMAGE)),
}


def ways(kernel: str, language: str) -> list[str]:
    """Images are reached by id. Buffers are reached by pointer, and in HLSL also by id."""
    if kernel == "9-tap blur":
        return ["ids"]
    return ["pointers", "ids"] if language == "hlsl" else ["pointers"]


def cost(device: daxa.Device, kernel: str, language: str, way: str) -> dict[str, int]:
    defines, slots = KERNELS[kernel]
    shader = daxa.Shader(SHADERS / f"cost.{language}", defines={**defines, "WAY": way.upper()})
    layouts = [bg.Layout(device, dict(enumerate(slots)))] if way == "bound" else []
    (code,) = device.create_compute_pipeline(shader, layouts=layouts).statistics()
    return {name: code.values[name] for name in ("Instructions", "VMEM", "SMEM", "VGPRs")}


def main() -> None:
    with daxa.create_device() as device:
        print(f"{device.info().adapter}\n")
        print("| Kernel | By | Instructions | Vector memory | Scalar loads | Registers |")
        print("| --- " * 6 + "|")
        for kernel in KERNELS:
            for language in ("glsl", "hlsl"):
                bound = cost(device, kernel, language, "bound")
                for way in ways(kernel, language):
                    ours = cost(device, kernel, language, way)
                    cells = " | ".join(f"{ours[name]} ({bound[name]})" for name in ours)
                    print(f"| {kernel} | {language.upper()} {way} | {cells} |")


if __name__ == "__main__":
    main()
