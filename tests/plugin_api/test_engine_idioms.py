"""A culling pass as engines on Daxa write theirs: task heads, nested pointers, C++ in the files."""

from pathlib import Path

import numpy as np
import pytest

import daxa_core as daxa
from daxa_taskgraph import TaskGraph

ENGINE = Path(__file__).parent / "engine"
SHADERS = {
    "glsl": daxa.Shader(ENGINE / "cull.glsl", defines={"CULL_SHADER": 1}),
    "hlsl": daxa.Shader(ENGINE / "cull.hlsl", entry_point="entry_cull"),
}
COUNT, FAR = 50, 3.5


@pytest.mark.daxa_features("shader_int64")
@pytest.mark.parametrize("language", SHADERS)
def test_a_culling_pass(device, language):
    shared, random = daxa.load_shared(ENGINE / "shared/cull.inl"), np.random.default_rng(1)
    # Sixteenths, so that float32 is exact.
    transforms, view, gains, ramp = (
        random.integers(0, 8, shape) / 16 for shape in ((COUNT, 3, 4), (4, 4), (2, 4), (1, 4, 4))
    )
    view[2] += 0.25
    materials, flags = random.integers(0, 2, COUNT), random.integers(0, 8, COUNT)
    entities = [
        shared.Entity(transform=transform, material=material, flags=flag)
        for transform, material, flag in zip(transforms, materials, flags, strict=True)
    ]
    texture = device.create_image(format="R32G32B32A32_SFLOAT", data=np.float32(ramp))
    looks = [shared.Material(color=(1, 2, 3)), shared.Material(ramp=texture)]
    settings = shared.Globals(
        view=view,
        entities=device.create_buffer(data=entities),
        materials=device.create_buffer(data=looks),
        nearest=device.create_sampler(filter="NEAREST"),
        entity_count=COUNT,
        culling=True,
        gains=gains,
    )
    survivors = device.create_buffer(data=shared.Survivors())
    colors = device.create_image(format="R32G32B32A32_SFLOAT", size=(COUNT, 1))
    bands = device.create_image(format="R32_UINT", data=np.zeros((1, 4, 1), np.uint32))
    pipeline = device.create_compute_pipeline(SHADERS[language])

    def cull(task):
        task.cmd.set_pipeline(pipeline)
        task.cmd.push_constant(shared.CullPush(uses=task.blob, far_plane=FAR))
        task.cmd.dispatch(2)

    graph = TaskGraph(device)
    head = shared.CullH(
        globals=graph.add_buffer(device.create_buffer(data=settings)),
        survivors=graph.add_buffer(survivors),
        colors=graph.add_image(colors),
        bands=graph.add_image(bands),
    )
    graph.add_task(cull, head=head)
    graph.execute()

    depth = (transforms @ [1, 2, 3, 1]) @ view[2, :3] + view[2, 3]
    band = np.minimum(depth.astype(int), shared.BAND_COUNT - 1)
    color = np.where(materials[:, None], ramp[0, band, :3], (1, 2, 3)) * gains.prod(0)[band, None]
    kept = np.flatnonzero((flags & shared.FLAG_HIDDEN == 0) & (depth < FAR))
    assert 0 < len(kept) < np.count_nonzero(flags & shared.FLAG_HIDDEN == 0)
    (found,) = device.read_buffer(survivors, shared.Survivors)
    assert sorted(found["indices"][: found["count"]]) == kept.tolist()
    np.testing.assert_array_equal(device.read_image(colors)[0], np.c_[color, depth])
    assert device.read_image(bands).ravel().tolist() == np.bincount(band, minlength=4).tolist()
