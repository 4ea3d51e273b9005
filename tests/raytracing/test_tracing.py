"""Hits against the numpy intersector: ray queries and pipelines, in both languages."""

import numpy as np
import pytest

import daxa_core as daxa
import daxa_raytracing as rt
from support.intersector import Placed
from support.raytracing import (
    RAYS,
    SPHERE_GROUP,
    TRIANGLE,
    Tracer,
    boxes,
    shared,
    simple_scene,
    transforms,
    triangles,
)

pytestmark = pytest.mark.daxa_features("ray_query", "ray_tracing_pipeline")
CULL_BACK_FACES = 16


@pytest.mark.parametrize("shader", ["query.glsl", "query.hlsl", "pipeline.glsl", "pipeline.hlsl"])
def test_hits_match_numpy(device, shader):
    soup, mesh, leaves, balls = triangles(1), triangles(2, 9), triangles(3), boxes(4)
    order = np.random.default_rng(5).permutation(27)
    indexed = rt.Triangles(mesh.reshape(-1, 3)[order], np.argsort(order))
    solid = rt.create_blas(device, [rt.Triangles(soup), indexed])
    cut_out = rt.create_blas(device, rt.Triangles(leaves, opaque=False), fast_build=True)
    spheres = rt.create_blas(device, rt.Boxes(balls))
    at = transforms(6, 7)
    tlas = rt.create_tlas(
        device,
        [
            rt.Instances([solid, cut_out, solid], at[:3], custom_index=[7, 8, 2**24 - 1]),
            rt.Instances(spheres, at[3, :3], hit_group=SPHERE_GROUP, custom_index=9),
            rt.Instances(spheres, at[4], hit_group=SPHERE_GROUP, opaque=False),
            rt.Instances(cut_out, at[5], opaque=True, mask=0b11),
            rt.Instances(solid, at[6], mask=0b100),
        ],
    )
    scene = [
        Placed([soup, mesh], at[0], 7),
        Placed([leaves], at[1], 8, opaque=False),
        Placed([soup, mesh], at[2], 2**24 - 1),
        Placed([balls], at[3], 9),
        Placed([balls], at[4], opaque=False),
        Placed([leaves], at[5]),
    ]
    tracer = Tracer(device, shader, corners=balls)
    hits = tracer.trace(tlas, mask=0b10)
    tracer.check(hits, scene)
    assert set(hits["instance"]) == set(range(6))

    # Neighbouring invocations may each trace another TLAS.
    tracer.rays["tlas"][::3] = simple_scene(device, soup)[1]
    device.write_buffer(tracer.ray_buffer, tracer.rays)
    hits = tracer.trace(tlas, mask=0b10)
    tracer.check(hits, [Placed([soup])], rays=np.arange(RAYS) % 3 == 0)
    tracer.check(hits, scene, rays=np.arange(RAYS) % 3 != 0)


def test_facing(device):
    tracer, (blas, tlas) = Tracer(device), simple_scene(device)
    struck = tracer.trace(tlas)["t"] > 0
    # The triangle's corners go counter-clockwise, as seen from +z in right-handed space.
    from_above = tracer.rays["direction"][:, 2] < 0
    for options, expected in (
        ({}, struck & from_above),
        ({"flip_facing": True}, struck & ~from_above),
        ({"two_sided": True}, struck),
    ):
        tlas = rt.create_tlas(device, rt.Instances(blas, **options))
        assert expected.any()
        assert ((tracer.trace(tlas, flags=CULL_BACK_FACES)["t"] > 0) == expected).all()


def test_empty_structures_are_missed(device):
    tracer = Tracer(device)
    nothing = [rt.Triangles([]), rt.Triangles(TRIANGLE, []), rt.Boxes(np.empty((0, 6)))]
    blases = [rt.create_blas(device, each) for each in nothing]
    for instances in ((), rt.Instances([]), rt.Instances(blases)):
        tracer.check(tracer.trace(rt.create_tlas(device, instances)), [])


def test_geometry_in_buffers(device):
    soup, balls = triangles(1), boxes(2)
    vertices, corners = np.full((64, 5), 99, np.float32), np.full((10, 8), 99, np.float32)
    vertices[1:61, 2:], corners[:8, 2:] = soup.reshape(-1, 3), balls.reshape(-1, 6)
    vertex_buffer, box_buffer = (device.create_buffer(data=each) for each in (vertices, corners))
    geometries = [
        rt.Triangles(vertex_buffer, offset=28, stride=20, count=60),
        rt.Triangles(vertex_buffer, np.arange(30, 60), offset=28, stride=20),
        rt.Triangles(device.create_buffer(data=soup)),
        rt.Boxes(box_buffer, offset=8, stride=32, count=8),
    ]
    tracer = Tracer(device, corners=balls)
    for geometry, shape in zip(geometries, (soup, soup[10:], soup, balls), strict=True):
        tlas = rt.create_tlas(device, rt.Instances(rt.create_blas(device, geometry)))
        tracer.check(tracer.trace(tlas), [Placed([shape])])


def test_a_fragment_shader_queries_by_id_and_by_address(device):
    source = """
    #define DAXA_RAY_TRACING
    #include <daxa/daxa.inl>
    struct Push { daxa_TlasId id; daxa_DeviceAddress address; };
    DAXA_DECL_PUSH_CONSTANT(Push, push)
    #if DAXA_SHADER_STAGE == DAXA_SHADER_STAGE_VERTEX
    void main() { gl_Position = vec4((ivec2(gl_VertexIndex) & ivec2(1, 2)) * 4 - 1, 0, 1); }
    #elif DAXA_SHADER
    layout(location = 0) out vec2 distances;
    #define TRACE(TLAS, RESULT) { rayQueryEXT query; \\
        rayQueryInitializeEXT(query, TLAS, 0, 0xFF, gl_FragCoord.zzx, 0, vec3(0, 0, -1), 9); \\
        while (rayQueryProceedEXT(query)) {} RESULT = rayQueryGetIntersectionTEXT(query, true); }
    void main()
    {
        TRACE(daxa_accelerationStructureEXT(push.id), distances.x)
        TRACE(accelerationStructureEXT(push.address), distances.y)
    }
    #endif
    """
    shader, format = daxa.Shader(source=source, language="glsl"), daxa.Format.R32G32_SFLOAT
    pipeline = device.create_raster_pipeline(vertex=shader, fragment=shader, color_formats=[format])
    near, far = simple_scene(device)[1], simple_scene(device, TRIANGLE - [0, 0, 2])[1]
    target = device.create_image(format=format, size=(4, 1))
    with device.record() as cmd, cmd.render_pass(color=[target]) as rp:
        rp.set_pipeline(pipeline)
        rp.push_constant(daxa.load_shared(source=source).Push(id=near, address=far))
        rp.draw(3)
    np.testing.assert_allclose(device.read_image(target)[0], np.arange(4)[:, None] + [0.5, 2.5])


def test_arrays_are_copied(device):
    shape, at = triangles(1), transforms(2, 1)
    geometry = rt.Triangles(edited := shape.copy(), indices := np.arange(60, dtype=np.uint32))
    edited[:], indices[:] = np.nan, 10**9
    instances = rt.Instances(rt.create_blas(device, geometry), moved := at.astype(np.float32))
    moved[:] = np.nan
    tracer = Tracer(device)
    tracer.check(tracer.trace(rt.create_tlas(device, instances)), [Placed([shape], at[0])])


def test_shared_structs_take_only_tlas_ids(device):
    blas, tlas = simple_scene(device)
    assert type(shared().Push(tlas=tlas).tlas) is rt.TlasId
    with pytest.raises(daxa.InvalidIdError, match="tlas"):
        shared().Push(tlas=blas)
