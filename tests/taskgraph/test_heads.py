"""Task heads: every entry and every access name, on the host and in both languages."""

import numpy as np
import pytest

import daxa_core as daxa
from daxa_taskgraph import Access
from support.graph_heads import LANGUAGES, add_kernel, heads, one_head
from support.shaders import struct

wide = pytest.mark.daxa_features("shader_int64")
BUFFERS = """
DAXA_DECL_COMPUTE_TASK_HEAD_BEGIN(Head)
DAXA_TH_BUFFER(INDIRECT_COMMAND_READ, unseen)
DAXA_TH_BUFFER_PTR(READ, daxa_BufferPtr(daxa_u32), src)
DAXA_TH_IMAGE(SAMPLE, REGULAR_2D, absent)
DAXA_TH_BUFFER_ID(CS::READ, more)
DAXA_TH_BUFFER_PTR(READ, daxa_BufferPtr(daxa_u32), spare)
DAXA_TH_BUFFER_PTR(COMPUTE_SHADER_WRITE, daxa_RWBufferPtr(daxa_u32), dst)
DAXA_DECL_TASK_HEAD_END
struct Push { daxa_u32 before; DAXA_TH_BLOB(Head, at) daxa_u32 after; };
"""


def words(device, *values):
    return device.create_buffer(data=np.uint32(values))


@wide
@pytest.mark.parametrize("language", LANGUAGES)
def test_buffers_arrive_as_pointers_and_ids(device, graph, language):
    more = {
        "glsl": "deref(daxa_BufferPtr(daxa_u32)(daxa_id_to_address(push.at.more)))",
        "hlsl": "daxa_ByteAddressBuffer(push.at.more).Load(0)",
    }[language]
    body = f"""if (as_address(push.at.spare) == 0)
        deref_i(push.at.dst, i) = deref_i(push.at.src, i) * push.before + {more} + push.after;"""
    src, out = graph.add_buffer(words(device, 1, 2, 3)), graph.add_buffer(words(device, 0, 0, 0))
    offset, counts = graph.add_buffer(words(device, 100)), graph.add_buffer(words(device, 1))
    middle = graph.create_buffer(12)
    for a, b in ((src, middle), (middle, out)):
        head = heads(BUFFERS).Head(
            unseen=counts, src=a, absent=None, more=offset, spare=None, dst=b
        )
        add_kernel(graph, language, BUFFERS, body, head, groups=3, before=2, after=5)
    for values in ([1, 2, 3], [7, 8, 9]):
        src.set(words(device, *values))
        graph.execute()
        expected = (np.uint32(values) * 2 + 105) * 2 + 105
        np.testing.assert_array_equal(device.read_buffer(out.id, np.uint32), expected)
    assert graph.report().batches == [["Head"], ["Head 2"]]


@pytest.mark.parametrize(
    ("language", "form"),
    [
        ("glsl", "INDEX"),
        pytest.param("glsl", "ID", marks=wide),
        ("hlsl", "INDEX"),
        pytest.param("hlsl", "ID", marks=wide),
        ("hlsl", "TYPED:Index"),
        pytest.param("hlsl", "TYPED:Id", marks=wide),
    ],
)
def test_images_arrive_as_views_of_their_range_and_of_each_mip(device, graph, language, form):
    form, _, handle = form.partition(":")
    src_type, dst_type = "REGULAR_2D_ARRAY", "REGULAR_2D"
    src, dst = "push.at.src", "push.at.dst[i]"
    if handle:
        src_type = f"daxa::Texture2DArray{handle}<daxa_f32>"
        dst_type = f"daxa::RWTexture2D{handle}<daxa_f32>"
        body = f"{dst}.get()[uint2(0)] = {src}.get().Load(int4(0)) + i;"
    elif language == "hlsl":
        value = f"daxa_Texture2DArray(float, {src}).Load(int4(0))"
        body = f"daxa_RWTexture2D(float, {dst})[uint2(0)] = {value} + i;"
    else:
        value = f"texelFetch(daxa_texture2DArray({src}), ivec3(0), 0)"
        body = f"imageStore(daxa_image2D({dst}), ivec2(0), {value} + i);"
    text = f"""DAXA_DECL_TASK_HEAD_BEGIN(Head)
        DAXA_TH_IMAGE_{form}(CS::SAMPLE, {src_type}, src)
        DAXA_TH_IMAGE_{form}_MIP_ARRAY(CS::WRITE, {dst_type}, dst, 5)
        DAXA_DECL_TASK_HEAD_END
        struct Push {{ DAXA_TH_BLOB(Head, at) }};"""
    options = {"format": "R32_SFLOAT", "size": (8, 8), "mip_levels": 4, "array_layers": 2}
    source, target = graph.create_image(**options), graph.add_image(device.create_image(**options))
    graph.add_clear(source, value=-1)
    graph.add_clear(source.view(mips=2, layers=1), value=40)
    graph.add_clear(target)
    head = heads(text).Head(
        src=source.view(mips=2, layers=1), dst=target.view(mips=slice(1, None), layers=1)
    )
    add_kernel(graph, language, text, body, head, groups=3)
    graph.execute()
    found = [
        [device.read_image(target.id, mip=mip, layer=layer).sum() for mip in range(4)]
        for layer in range(2)
    ]
    assert found == [[0, 0, 0, 0], [0, 40, 41, 42]]


@pytest.mark.parametrize(
    ("view", "options"),
    {
        "REGULAR_1D": {"size": (4,)},
        "REGULAR_2D": {"size": (4, 4)},
        "REGULAR_3D": {"size": (4, 4, 4)},
        "CUBE": {"size": (4, 4), "array_layers": 6, "cube": True},
        "REGULAR_1D_ARRAY": {"size": (4,)},
        "REGULAR_2D_ARRAY": {"size": (4, 4), "array_layers": 6, "cube": True},
        "CUBE_ARRAY": {"size": (4, 4), "array_layers": 6, "cube": True},
    }.items(),
)
def test_views_have_the_declared_type_and_spare_levels_are_zero(device, graph, view, options):
    image = device.create_image(format="R8G8B8A8_UNORM", mip_levels=2, **options)
    head, blobs = one_head(f"DAXA_TH_IMAGE_ID_MIP_ARRAY(CS::SAMPLE, {view}, levels, 3)"), []
    graph.add_task(lambda task: blobs.append(task.blob), head=head(levels=graph.add_image(image)))
    graph.execute()
    *views, spare = np.frombuffer(bytes(blobs[0]), np.uint64).tolist()
    infos = [device.info_image_view(daxa.ImageViewId(each)) for each in views]
    assert [(i.image, i.type.name, i.mips[:]) for i in infos] == [
        (image, view, range(mip, mip + 1)) for mip in range(2)
    ]
    assert spare == 0


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_head_with_no_fields_takes_no_room(device, graph, language):
    text = """DAXA_DECL_COMPUTE_TASK_HEAD_BEGIN(Head)
        DAXA_TH_IMAGE(WRITE, REGULAR_2D, target) DAXA_TH_BUFFER(READ, a)
        DAXA_TH_BLAS(READ, b) DAXA_TH_TLAS(READ, c)
        DAXA_DECL_TASK_HEAD_END
        DAXA_DECL_TASK_HEAD_BEGIN(Nothing) DAXA_DECL_TASK_HEAD_END
        struct Push { daxa_ImageViewIndex image; DAXA_TH_BLOB(Head, at) daxa_f32 value; };"""
    body = {
        "glsl": "imageStore(daxa_image2D(push.image), ivec2(0), vec4(push.value));",
        "hlsl": "daxa_RWTexture2D(float, push.image)[uint2(0)] = push.value;",
    }[language]
    image = device.create_image(format="R32_SFLOAT", size=(1, 1))
    head = heads(text).Head(target=graph.add_image(image), a=None, b=None, c=None)
    add_kernel(graph, language, text, body, head, image=image, value=7)
    graph.add_task(lambda task: task.blob, head=heads(text).Nothing())
    graph.execute()
    assert device.read_image(image).item() == 7
    assert heads(text).Push.dtype.itemsize == struct("daxa_u32 a, b;").dtype.itemsize


STAGES = {
    "COMPUTE_SHADER": ["CS"],
    "VERTEX_SHADER": ["VS"],
    "FRAGMENT_SHADER": ["FS"],
    "TASK_SHADER": ["TS"],
    "MESH_SHADER": ["MS"],
    "RAY_TRACING_SHADER": ["RT"],
    "RASTER_SHADER": ["RS", "GRAPHICS_SHADER"],
    "SHADER": ["S"],
    "TESSELLATION_CONTROL_SHADER": [],
    "TESSELLATION_EVALUATION_SHADER": [],
    "GEOMETRY_SHADER": [],
    "TRANSFER": ["TF"],
    "HOST": ["H"],
    "RESOLVE": [],
    "ACCELERATION_STRUCTURE_BUILD": ["ASB"],
    "ANY_COMMAND": ["ANY"],
}
KINDS = {
    "READ": ["::R", "_READ", "_STORAGE_READ_ONLY"],
    "SAMPLE": ["::S", "::SAMPLED", "_SAMPLED"],
    "WRITE": ["::W", "_WRITE", "_STORAGE_WRITE_ONLY"],
    "READ_WRITE": ["::RW", "_STORAGE_READ_WRITE"],
    "WRITE_CONCURRENT": [],
    "READ_WRITE_CONCURRENT": [],
}
ALONE = """NONE COLOR_ATTACHMENT DEPTH_ATTACHMENT STENCIL_ATTACHMENT DEPTH_ATTACHMENT_READ
    STENCIL_ATTACHMENT_READ INDIRECT_COMMAND_READ INDEX_INPUT_READ PRESENT"""
SPELLINGS = {
    **{
        word + ending: getattr(getattr(Access, stage), kind)
        for stage, words in STAGES.items()
        for kind, endings in KINDS.items()
        for word in (stage, *words)
        for ending in (f"::{kind}", *endings)
    },
    **{name: getattr(Access, name) for name in ALONE.split()},
    "HOST_TRANSFER_WRITE": Access.HOST.WRITE,
    "INDEX_READ": Access.INDEX_INPUT_READ,
    "DRAW_INDIRECT_INFO_READ": Access.INDIRECT_COMMAND_READ,
    "VS::R | FS::SAMPLE": Access.FRAGMENT_SHADER.SAMPLE | Access.VERTEX_SHADER.READ,
    "READ|INDEX_READ": "INDEX_INPUT_READ" | Access.ANY_COMMAND.READ,
}


def test_every_access_name_means_its_constant_and_compiles():
    entries = "\n".join(f"DAXA_TH_BUFFER({word}, a{n})" for n, word in enumerate(SPELLINGS))
    assert list(one_head(entries).attachments.values()) == list(SPELLINGS.values())
    text = f"DAXA_DECL_TASK_HEAD_BEGIN(Head)\n{entries}\nDAXA_DECL_TASK_HEAD_END"
    for shader in LANGUAGES.values():
        assert daxa.compile_shader(shader(text, ""), stage="compute").spirv


@pytest.mark.parametrize(
    ("prefix", "stage"),
    {
        "": Access.ANY_COMMAND,
        "COMPUTE_": Access.COMPUTE_SHADER,
        "RASTER_": Access.RASTER_SHADER,
        "TRANSFER_": Access.TRANSFER,
        "RAY_TRACING_": Access.RAY_TRACING_SHADER,
    }.items(),
)
def test_the_kind_of_head_gives_bare_accesses_their_stage(prefix, stage):
    head = one_head("DAXA_TH_BUFFER(RW, bare) DAXA_TH_BUFFER(VS::R, staged)", prefix)
    assert head.attachments == {"bare": stage.READ_WRITE, "staged": Access.VERTEX_SHADER.READ}


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("DAXA_TH_BUFFER(CS::RAED, a)", "'CS::RAED' is no access.*CS::READ"),
        ("DAXA_TH_IMAGE(READ, REGULAR_4D, a)", "its view type.*REGULAR_4D"),
        ("DAXA_TH_BUFFER(READ, a) DAXA_TH_BUFFER(WRITE, a)", "it is declared twice"),
    ],
)
def test_a_bad_head_is_named_and_spares_the_others(entry, message):
    shared = heads(f"""DAXA_DECL_TASK_HEAD_BEGIN(Bad) {entry} DAXA_DECL_TASK_HEAD_END
        DAXA_DECL_TASK_HEAD_BEGIN(Good) DAXA_TH_BUFFER(READ, a) DAXA_DECL_TASK_HEAD_END""")
    with pytest.raises(daxa.SharedFileError, match=f"attachment 'a' of the head Bad: {message}"):
        _ = shared.Bad.attachments
    assert list(shared.Good.attachments) == ["a"]
