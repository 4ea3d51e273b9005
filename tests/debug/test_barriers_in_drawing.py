"""Missing barriers around render passes, and before what a draw fetches."""

import numpy as np

import daxa_core as daxa
from daxa_core.testing import skip_without
from support.hazards import FETCH, LOAD, READ, SIDE, STORE, WRITE, barrier

Stage = daxa.PipelineStage


def test_a_target_is_written_by_its_pass(bench):
    target = bench.image("target")

    def draw(cmd):
        bench.draw(cmd, target)

    report = bench.needs_barrier(draw, bench.step(FETCH, target, 9))
    assert "texel (1, 1) of image" in report and "which the render pass at" in report
    bench.needs_barrier(bench.step(LOAD, target), draw)
    bench.needs_barrier(draw, draw)
    bench.needs_barrier(draw, lambda cmd: bench.draw(cmd, bench.image(), target))
    beside = bench.step(STORE, target, 4 * SIDE, SIDE)
    assert bench.report_of(lambda cmd: bench.draw(cmd, target, size=(SIDE, 4)), beside) == ""


def test_draws_of_one_pass_share_its_target_and_may_not_read_it(bench):
    target = bench.image("target")
    with bench.device.record() as cmd, bench.drawing(cmd, target) as rp:
        rp.draw(3)
        rp.draw(3)
    assert bench.report() == ""
    report = bench.report_of(lambda cmd: bench.draw(cmd, target, source=target))
    assert "that is its own pass" in report and "Draw to another image" in report


def test_a_resolve_and_the_samples_behind_it(glsl_bench):
    bench, result = glsl_bench, glsl_bench.image("result")
    samples = bench.image("samples", samples=4)
    sample = "texelFetch(daxa_utexture2DMS(push.image), ivec2(1), 2).x"
    shader = bench.shader(f"void main() {{ daxa_assert({sample} != 77); }}")
    pipeline = bench.device.create_compute_pipeline(shader)

    def resolve(cmd):
        cmd.render_pass(color=daxa.Attachment(samples, clear=1, resolve=result)).end()

    def fetch(cmd):
        cmd.set_pipeline(pipeline)
        bench.push(cmd, FETCH, samples)
        cmd.dispatch()

    assert "'result'" in bench.needs_barrier(resolve, bench.step(LOAD, result))
    assert "'samples'" in bench.needs_barrier(resolve, fetch)


def test_each_view_of_a_pass_writes_its_layer(glsl_bench):
    bench, layers = glsl_bench, glsl_bench.image(array_layers=3)
    skip_without(bench.device, "multiview")

    def store(layer):
        return bench.step(
            STORE, bench.device.create_image_view(layers, type="REGULAR_2D", layers=layer)
        )

    def draw(cmd):
        cmd.render_pass(color=layers, views=2).end()

    assert "of layer 1 of" in bench.needs_barrier(draw, store(1))
    assert bench.report_of(draw, store(2)) == ""


def test_each_stage_of_a_draw_is_judged_by_itself(bench):
    data, target = bench.buffer(), bench.image()

    def report(word, dst):
        return bench.report_of(
            bench.step(WRITE, data, word),
            barrier(src=Stage.COMPUTE_SHADER, dst=dst),
            lambda cmd: bench.draw(cmd, target, data, vertex_word=1, fragment_word=2),
        )

    assert report(1, Stage.VERTEX_SHADER) == report(2, Stage.FRAGMENT_SHADER) == ""
    assert report(1, Stage.ALL_GRAPHICS) == report(2, Stage.ALL_GRAPHICS) == ""
    assert "read offset 4 of" in report(1, Stage.FRAGMENT_SHADER)
    assert "read offset 8 of" in report(2, Stage.VERTEX_SHADER)


def test_two_draws_of_one_pass_that_write_one_word(glsl_bench):
    bench, data = glsl_bench, glsl_bench.buffer()
    skip_without(bench.device, "vertex_pipeline_stores_and_atomics")
    shader = "void main() { deref_i(push.words, push.first) = 1; gl_Position = vec4(0); }"
    pipeline = bench.device.create_raster_pipeline(vertex=bench.shader(shader))
    for words in ((0, 1), (1, 1)):
        with bench.device.record() as cmd, cmd.render_pass(size=(1, 1)) as rp:
            rp.set_pipeline(pipeline)
            for word in words:
                bench.push(rp, WRITE, data, word)
                rp.draw(3)
        assert ("A render pass can hold no barrier" in bench.report()) == (words == (1, 1))


def test_indirect_arguments(bench):
    arguments, counts, target = bench.buffer("arguments"), bench.buffer("counts"), bench.image()

    def dispatch(cmd):
        bench.prepare(cmd, READ, counts, 9)
        cmd.dispatch_indirect(arguments, offset=16)

    def draws(cmd, **options):
        with bench.drawing(cmd, target) as rp:
            rp.draw_indirect(arguments, count=3, stride=32, **options)

    write = bench.step(WRITE, arguments, 6)
    assert "the dispatch_indirect at" in bench.needs_barrier(write, dispatch)
    assert bench.report_of(write, barrier(dst=Stage.DRAW_INDIRECT), dispatch) == ""
    assert "covers their" in bench.report_of(write, barrier(dst=Stage.COMPUTE_SHADER), dispatch)
    assert bench.report_of(bench.step(WRITE, arguments, 7), dispatch) == ""
    assert bench.report_of(write, draws) == ""
    assert "offset 68 of" in bench.needs_barrier(draws, bench.step(WRITE, arguments, 17))
    if bench.device.features.draw_indirect_count:
        counted = bench.step(WRITE, counts), lambda cmd: draws(cmd, count_buffer=counts)
        assert "'counts'" in bench.needs_barrier(*counted)


def test_indices(bench):
    indices, target = bench.buffer("indices"), bench.image()
    arguments = bench.device.create_buffer(data=np.uint32([3, 1, 0, 0, 0]))

    def direct(cmd):
        with bench.drawing(cmd, target) as rp:
            rp.set_index_buffer(indices, offset=8)
            rp.draw_indexed(3, first_index=1)

    def indirect(cmd):
        with bench.drawing(cmd, target) as rp:
            rp.set_index_buffer(indices)
            rp.draw_indexed_indirect(arguments)

    write = bench.step(WRITE, indices, 5)
    assert "the draw_indexed at" in bench.needs_barrier(write, direct)
    assert bench.report_of(write, barrier(dst=Stage.INDEX_INPUT), direct) == ""
    assert bench.report_of(write, barrier(dst=Stage.VERTEX_ATTRIBUTE_INPUT), direct)
    assert bench.report_of(bench.step(WRITE, indices, 2, 2, 4), direct) == ""
    assert bench.report_of(write, indirect) == ""
    assert "'indices'" in bench.needs_barrier(bench.step(WRITE, indices, 0, 64), indirect)


def test_vertices(glsl_bench):
    bench, device = glsl_bench, glsl_bench.device
    vertex = np.dtype([("unread", "u4"), ("place", "u4")])
    source = "layout(location = 1) in uint place; void main() { gl_Position = vec4(place); }"
    pipeline = device.create_raster_pipeline(vertex=bench.shader(source), vertex_inputs=[vertex])
    vertices, indices = bench.buffer("vertices"), device.create_buffer(data=np.uint32([0, 1, 2]))
    arguments = device.create_buffer(data=np.uint32([3, 1, 0, 0]))

    def drawn(draw):
        def record(cmd):
            with cmd.render_pass(size=(1, 1)) as rp:
                rp.set_pipeline(pipeline)
                rp.set_vertex_buffer(0, vertices)
                rp.set_index_buffer(indices)
                draw(rp)

        return record

    direct = drawn(lambda rp: rp.draw(3, first_vertex=1))
    assert "offset 28 of" in bench.needs_barrier(bench.step(WRITE, vertices, 7), direct)
    unread, places = bench.step(WRITE, vertices, 0, 32, 2), bench.step(WRITE, vertices, 1, 32, 2)
    for draw in (
        direct,
        *map(drawn, [lambda r: r.draw_indexed(3), lambda r: r.draw_indirect(arguments)]),
    ):
        assert "'vertices'" in bench.needs_barrier(places, draw)
        assert "'vertices'" in bench.needs_barrier(draw, places)
        assert bench.report_of(unread, bench.step(WRITE, vertices, 9, 28, 2), draw) == ""


def test_a_uniform_buffer(glsl_bench):
    bench, settings = glsl_bench, glsl_bench.buffer("settings", 128)
    source = "DAXA_DECL_UNIFORM_BUFFER(0) S { uint a, b; }; void main() { daxa_assert(b != 77); }"
    pipeline = bench.device.create_compute_pipeline(bench.shader(source))

    def read(cmd):
        cmd.set_pipeline(pipeline)
        cmd.set_uniform_buffer(0, settings, offset=256)
        cmd.dispatch()

    assert "offset 260 of" in bench.needs_barrier(bench.step(WRITE, settings, 65), read)
    assert bench.report_of(bench.step(WRITE, settings, 0, 65), read) == ""
