"""Heads as Daxa 2 and 3.0 spell them."""

import numpy as np
import pytest

import daxa_core as daxa
from support.graph_heads import LANGUAGES, add_kernel, heads, one_head

wide = pytest.mark.daxa_features("shader_int64")
ARRAYS = """
#define COUNT (2 + 3)
DAXA_DECL_TASK_HEAD_BEGIN(Head,
    COUNT)
DAXA_TH_IMAGE_NO_SHADER(TRANSFER_READ, no_image)
DAXA_TH_BUFFER_NO_SHADER(TRANSFER_READ, no_buffer)
DAXA_TH_IMAGE_ID_ARRAY(COMPUTE_SHADER_SAMPLED, REGULAR_2D, images, 2)
DAXA_TH_BUFFER_ID_ARRAY(COMPUTE_SHADER_READ, addends, 2)
DAXA_TH_BUFFER_PTR_ARRAY(COMPUTE_SHADER_WRITE, daxa_RWBufferPtr(daxa_f32), sums, 3)
DAXA_DECL_TASK_HEAD_END
struct Push { DAXA_TH_BLOB(Head) at; };
"""
TEXEL = {
    "glsl": "texelFetch(daxa_texture2D({}), ivec2(0), 0).x",
    "hlsl": "daxa_Texture2D(float, {}).Load(int3(0))",
}


def number(device, value):
    return device.create_buffer(data=np.float32([value]))


@wide
@pytest.mark.parametrize("language", LANGUAGES)
def test_each_element_of_an_array_is_an_attachment(device, graph, language):
    body = f"""daxa_BufferPtr(daxa_f32) addend =
            daxa_BufferPtr(daxa_f32)(daxa_id_to_address(push.at.addends[i]));
        if (as_address(push.at.sums[2]) == 0)
            deref(push.at.sums[i]) = {TEXEL[language].format("push.at.images[i]")} + deref(addend);
    """
    images = [graph.create_image(format="R32_SFLOAT", size=(1, 1)) for _ in range(2)]
    graph.add_clear(images[0], value=10)
    graph.add_clear(images[1], value=20)
    addends = [graph.add_buffer(number(device, n)) for n in (1, 2)]
    sums = [graph.add_buffer(number(device, 0)) for _ in range(2)]
    head = heads(ARRAYS).Head(
        no_image=None, no_buffer=None, images=images, addends=addends, sums=sums
    )
    add_kernel(graph, language, ARRAYS, body, head, groups=2)
    for second in (2, 5):
        addends[1].set(number(device, second))
        graph.execute()
        assert [device.read_buffer(each.id, np.float32)[0] for each in sums] == [11, 20 + second]
    assert graph.report().batches[-1] == ["Head"]


def test_elements_have_names_and_a_bound(device, graph):
    head = one_head("DAXA_TH_BUFFER_ID_ARRAY(READ, parts, 2)")
    part, seen = graph.add_buffer(number(device, 0)), []
    graph.add_task(
        lambda task: seen.extend((*task.blob.parts, task.id("parts[1]"))),
        head=head(parts=[None, part]),
    )
    graph.execute()
    assert seen == [0, part.id, part.id]
    with pytest.raises(daxa.UsageError, match=r"'parts' .* has 2 elements, and got 3"):
        graph.add_task(print, head=head(parts=[part] * 3))
    with pytest.raises(daxa.UsageError, match=r"'parts\[1\]'.* no resource"):
        graph.add_task(print, head=head(parts=[part, 5]))


USES = """
struct Pair { f32vec2 values; BufferId unused; };
DAXA_DECL_BUFFER_PTR(Pair)
DAXA_DECL_TASK_USES_BEGIN(Uses, DAXA_UNIFORM_BUFFER_SLOT2)
DAXA_TASK_USE_BUFFER(pair, BufferPtr(Pair), COMPUTE_SHADER_READ)
DAXA_TASK_USE_IMAGE(picture, REGULAR_2D, COMPUTE_SHADER_SAMPLED)
DAXA_TASK_USE_BUFFER(result, RWBufferPtr(f32), COMPUTE_SHADER_WRITE)
DAXA_DECL_TASK_USES_END()
"""


@wide
@pytest.mark.parametrize(("language", "static"), [("glsl", True), ("hlsl", False)])
def test_task_uses_with_short_names_arrive_in_their_uniform_buffer(device, graph, language, static):
    defines = {"DAXA_ENABLE_SHADER_NO_NAMESPACE": 1}
    body = f"f32 texel = {TEXEL[language].format('picture')};"
    text = LANGUAGES[language](USES, f"{body} deref(result) = deref(pair).values.y * texel;").source
    pipeline = device.create_compute_pipeline(
        daxa.Shader(source=text, language=language, defines=defines)
    )
    shared = daxa.load_shared(source=text, defines=defines)

    def run(task):
        task.cmd.set_pipeline(pipeline)
        task.cmd.dispatch(1)

    pairs = [device.create_buffer(data=shared.Pair(values=(0, y))) for y in (2, 5)]
    pair, result = graph.add_buffer(pairs[0]), graph.add_buffer(number(device, 0))
    picture = graph.create_image(format="R32_SFLOAT", size=(1, 1))
    graph.add_clear(picture, value=3)
    graph.add_task(run, head=shared.Uses(pair=pair, picture=picture, result=result), static=static)
    for which, expected in ((0, 6), (1, 15), (0, 6)):
        pair.set(pairs[which])
        graph.execute()
        assert device.read_buffer(result.id, np.float32)[0] == expected
