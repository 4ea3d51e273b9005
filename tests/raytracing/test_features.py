"""A driver without ray tracing, the binding, and what the plugin adds to a program's start."""

import sys

import pytest

import daxa_core as daxa
import daxa_raytracing as rt
from daxa_raytracing import _vulkan
from support import programs
from support.raytracing import SHADERS, TRIANGLE
from support.registry import binding_faults


@pytest.fixture(scope="module")
def swiftshader():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("DAXA_DRIVER", "swiftshader")
        with daxa.create_device(validation=True) as device:
            yield device


@pytest.mark.once
@pytest.mark.parametrize(
    ("call", "feature"),
    [
        (lambda d: rt.create_blas(d, rt.Triangles(TRIANGLE)), "acceleration_structure"),
        (rt.create_tlas, "acceleration_structure"),
        (lambda d: rt.build_tlas(d.record(), rt.TlasId(1), []), "acceleration_structure"),
        (lambda d: d.create_compute_pipeline(SHADERS / "query.glsl"), "ray_query"),
        (lambda d: d.create_compute_pipeline(SHADERS / "query.hlsl"), "ray_query"),
        (lambda d: rt.create_ray_tracing_pipeline(d, raygen="a.glsl"), "ray_tracing_pipeline"),
        (lambda d: rt.trace_rays(d.record(), 1), "ray_tracing_pipeline"),
    ],
)
def test_a_missing_feature_is_named(swiftshader, call, feature):
    assert not getattr(swiftshader.features, feature)
    with pytest.raises(daxa.FeatureError, match=feature):
        call(swiftshader)


@pytest.mark.once
@pytest.mark.parametrize(
    ("language", "main"),
    [("glsl", "void main() {}"), ("hlsl", "[numthreads(1,1,1)] void main() {}")],
)
def test_a_shader_that_traces_nothing_needs_no_feature(swiftshader, language, main):
    source = f"#define DAXA_RAY_TRACING\n#include <daxa/daxa.inl>\n{main}"
    pipeline = swiftshader.create_compute_pipeline(daxa.Shader(source=source, language=language))
    needs = pipeline.shaders[0].reflect()
    assert not needs.bindings
    assert not [each for each in needs.extensions if "ray" in each]


@pytest.mark.once
def test_the_binding_matches_the_registry():
    assert binding_faults(_vulkan, _vulkan.SIGNATURES) == []


@pytest.mark.once
def test_finding_the_hooks_imports_only_the_ids(tmp_path):
    code = "import sys, daxa_raytracing._plugin; print(*sorted(sys.modules))"
    loaded = programs.run(sys.executable, "-c", code, cwd=tmp_path).split()
    assert [name.split(".")[1] for name in loaded if name.startswith("daxa_raytracing.")] == [
        "_ids",
        "_plugin",
    ]
