"""Small GLSL programs and shared structs for the core's tests."""

import functools

import daxa_core as daxa

HEADER = "#include <daxa/daxa.inl>\n"
# The table's buffers by index, which needs no 64-bit integers and so runs on every driver.
WORDS = """
layout(scalar, set = DAXA_GPU_TABLE_SET_BINDING, binding = DAXA_STORAGE_BUFFER_BINDING)
buffer Words { uint words[]; } buffers[];
"""


def glsl(text, **options):
    return daxa.Shader(source=HEADER + text, language="glsl", **options)


@functools.cache
def shared(text):
    return daxa.load_shared(source=HEADER + text)


def struct(members):
    """The class of `struct Push { members }`."""
    return shared(f"struct Push {{ {members} }};").Push


def kernel(members, body, before="", size=1):
    """A compute shader that has `Push { members }` as `push`."""
    declared = f"struct Push {{ {members} }};\nDAXA_DECL_PUSH_CONSTANT(Push, push)\n"
    return glsl(
        f"{WORDS}{before}\n{declared if members else ''}layout(local_size_x = {size}) in;\n"
        f"void main() {{ uint i = gl_GlobalInvocationID.x; {body} }}\n"
    )


ADD_MEMBERS = "daxa_u32 target; daxa_u32 amount;"
ADD = kernel(ADD_MEMBERS, "buffers[push.target].words[i] += push.amount;")


def add(cmd, pipeline, buffer, amount, count=1):
    """Record adding `amount` to the first `count` words, with a pipeline of `ADD`."""
    cmd.set_pipeline(pipeline)
    cmd.push_constant(struct(ADD_MEMBERS)(target=buffer.index, amount=amount))
    cmd.dispatch(count)


def run(device, shader, push=None, groups=1):
    with device.record() as cmd:
        cmd.set_pipeline(device.create_compute_pipeline(shader))
        if push is not None:
            cmd.push_constant(push)
        cmd.dispatch(groups)


def held_back(device):
    """Keep later submissions from starting, until the returned function is called."""
    gate = device.create_timeline_semaphore()
    device.submit(wait=[(gate, 1)])
    return lambda: gate.signal(1)
