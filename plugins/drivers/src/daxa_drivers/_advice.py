"""What to install by hand, where there is no apt."""

from __future__ import annotations

from collections.abc import Iterable

# The command, then the packages of the loader, of lavapipe and of the validation layer.
_SYSTEMS = {
    "fedora": "dnf install|vulkan-loader|mesa-vulkan-drivers|vulkan-validation-layers",
    "arch": "pacman -S|vulkan-icd-loader|vulkan-swrast|vulkan-validation-layers",
    "suse": "zypper install|libvulkan1|libvulkan_lvp|vulkan-validationlayers",
    "alpine": "apk add|vulkan-loader|mesa-vulkan-swrast|vulkan-validation-layers",
    "darwin": "brew install|vulkan-loader|mesa|vulkan-validationlayers",
}
_BY_MANIFEST = "Then name the driver's JSON manifest in DAXA_DRIVER."


def without_apt(names: Iterable[str], platform: str, os_release: dict[str, str]) -> str:
    family = [platform, *f"{os_release.get('ID', '')} {os_release.get('ID_LIKE', '')}".split()]
    known = [_SYSTEMS[system] for system in family if system in _SYSTEMS]
    lines = ["this system has no apt, so Daxa cannot fetch drivers itself."]
    for name in names:
        if name == "swiftshader":
            lines.append(f"{name}: Chrome and Chromium ship it, as vk_swiftshader. {_BY_MANIFEST}")
        elif name in ("unfit", "mock"):
            lines.append(f"{name}: build the mock driver of Vulkan-Tools. {_BY_MANIFEST}")
        elif name == "radv":
            lines.append(f"{name}: it needs Linux and Mesa's drm-shim. Use a container of Debian.")
        elif known:
            command, loader, lavapipe, layer = known[0].split("|")
            package = {"lavapipe": lavapipe, "validation": layer}.get(name, "")
            lines.append(f"{name}: run `{f'{command} {loader} {package}'.strip()}`.")
        elif name == "lavapipe":
            lines.append(f"{name}: install Mesa's Vulkan drivers and a loader. {_BY_MANIFEST}")
        else:
            lines.append(f"{name}: install the Vulkan SDK.")
    return "\n  ".join(lines)
