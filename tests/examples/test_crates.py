"""The example of ordinary GLSL, against rays that numpy casts at its crates."""

import runpy

import numpy as np

from support.programs import ROOT


def test_each_pixel_shows_the_nearest_crate(device):
    example = runpy.run_path(ROOT / "examples/crates/crates.py")
    picture = example["draw"](device)[::5, ::5]
    centers = np.dstack(np.mgrid[0:400:5, 0:640:5][::-1]) + 0.5
    starts = np.dstack([centers / (320, 200) - 1, 0 * centers + (0, 1)])
    nearest = np.full(picture.shape[:2], np.inf)
    expected = np.broadcast_to([0.006, 0.008, 0.012], picture.shape)
    planks = np.pad(example["planks"](), 1, "edge") / 255
    for crate in example["stacks"]():
        to_crate = np.linalg.inv(example["CAMERA"] @ crate["model"].T)[:3]
        origin, direction = starts @ to_crate.T, to_crate[:, 2]
        entries, exits = np.sort([(side - origin) / direction for side in (-0.5, 0.5)], axis=0)
        depth, axis = entries.max(-1), entries.argmax(-1)
        point = origin + depth[..., None] * direction
        uv = np.take_along_axis(point, (axis[..., None] + [1, 2]) % 3, -1)
        texel = np.clip(uv + 0.5, 0, 1) * 32 + 0.5
        wood = 0
        for corner in np.floor(texel) + np.reshape([0, 0, 0, 1, 1, 0, 1, 1], (4, 1, 1, 2)):
            x, y = corner.astype(int).transpose(2, 0, 1)
            wood += planks[y, x] * (1 - abs(texel - corner)).prod(-1)
        lit = -np.sign(direction) * (crate["model"][:3, :3] @ example["SUN"])
        shade = wood * (0.25 + 0.75 * np.maximum(lit, 0))[axis]
        seen = (depth < exits.min(-1)) & (depth < nearest)
        nearest = np.where(seen, depth, nearest)
        expected = np.where(seen[..., None], shade[..., None] * crate["paint"][:3] / 255, expected)
    assert np.isfinite(nearest).mean() > 0.3
    linear = ((picture / 255 + 0.055) / 1.055) ** 2.4
    assert (abs(linear - expected).max(-1) < 0.02).mean() > 0.99
