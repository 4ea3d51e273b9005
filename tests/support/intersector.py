"""The nearest hit of each ray, by brute force in numpy, with the rules of rays.inl."""

from typing import NamedTuple

import numpy as np

FIELDS = ("instance", "custom_index", "geometry", "primitive")
# A ray this near to an edge, or with two hits this near each other, could go either way.
_MARGIN = 1e-3


class Placed(NamedTuple):
    """An instance. `shapes` has each geometry: triangles (n, 3, 3) or boxes (n, 2, 3)."""

    shapes: list
    transform: np.ndarray = np.eye(4)
    custom_index: int = 0
    opaque: bool = True


def _triangles(origins, directions, corners):
    """Solve origin + t * direction = a + u * (b - a) + v * (c - a), by Cramer's rule."""
    a, b, c = corners.transpose(1, 0, 2)
    normals = np.cross(b - a, c - a)
    offsets = a - origins[:, None]
    along = directions @ normals.T
    t = (offsets * normals).sum(-1) / along
    swept = np.cross(offsets, directions[:, None])
    u, v = (swept * (c - a)).sum(-1) / along, (swept * (a - b)).sum(-1) / along
    return t, np.minimum(np.minimum(u, v), 1 - u - v)


def _spheres(origins, directions, boxes):
    centres, radii = boxes.mean(axis=1), (boxes[:, 1, 0] - boxes[:, 0, 0]) / 2
    speeds = np.linalg.norm(directions, axis=1, keepdims=True)
    offsets = centres - origins[:, None]
    closest = (offsets * directions[:, None]).sum(-1) / speeds
    inside = radii**2 - ((offsets**2).sum(-1) - closest**2)
    return (closest - np.sqrt(abs(inside))) / speeds, inside / radii**2 / 10


def intersect(origins, directions, scene):
    """`t` (-1 for a miss) and FIELDS for each ray, and whether rounding cannot change them."""
    count = len(origins)
    distances, labels = [np.full((count, 2), 1e9) * [1, 2]], [(0, 0, 0, 0)] * 2
    certain = np.ones(count, bool)
    for instance, placed in enumerate(scene):
        inverse = np.linalg.inv(np.vstack([placed.transform[:3], [0, 0, 0, 1]]))
        local = origins @ inverse[:3, :3].T + inverse[:3, 3], directions @ inverse[:3, :3].T
        for geometry, shape in enumerate(placed.shapes):
            meet = _triangles if shape.shape[1] == 3 else _spheres
            t, depth = meet(*local, shape.astype(np.float64))
            kept = placed.opaque | (np.arange(len(shape)) % 2 == 0)
            distances.append(np.where((depth > 0) & (t > 0) & kept, t, np.inf))
            certain &= ~(abs(depth) < _MARGIN).any(axis=1)
            labels += [(instance, placed.custom_index, geometry, i) for i in range(len(shape))]
    distances = np.hstack(distances)
    first, second = np.sort(distances, axis=1)[:, :2].T
    found = dict(zip(FIELDS, np.array(labels)[distances.argmin(axis=1)].T, strict=True))
    return {"t": np.where(first < 1e9, first, -1), **found}, certain & (second - first > _MARGIN)
