"""Task heads from text, and tasks that run a line of shader code on them."""

from support import glsl, hlsl
from support.shaders import shared

INCLUDE = "#include <daxa/utils/task_graph.inl>\n"
# Each makes a compute shader from declarations, and a body that has the invocation's number `i`.
LANGUAGES = {
    "glsl": lambda text, body: glsl.glsl(
        f"{INCLUDE}{text}\nvoid main() {{ uint i = gl_GlobalInvocationID.x; {body} }}"
    ),
    "hlsl": lambda text, body: hlsl.hlsl(f"{INCLUDE}{text}\n{hlsl.main(body)}"),
}


def heads(text):
    return shared(INCLUDE + text)


def one_head(entries, prefix=""):
    return heads(
        f"DAXA_DECL_{prefix}TASK_HEAD_BEGIN(Head)\n{entries}\nDAXA_DECL_TASK_HEAD_END"
    ).Head


def add_kernel(graph, language, text, body, head, groups=1, **fields):
    """Add a static task. `text` declares a struct `Push`, whose field `at` is the head's blob."""
    shader = LANGUAGES[language](f"{text}\nDAXA_DECL_PUSH_CONSTANT(Push, push)", body)
    pipeline = graph.device.create_compute_pipeline(shader)

    def run(task):
        task.cmd.set_pipeline(pipeline)
        task.cmd.push_constant(heads(text).Push(at=task.blob, **fields))
        task.cmd.dispatch(groups)

    return graph.add_task(run, head=head, static=True)
