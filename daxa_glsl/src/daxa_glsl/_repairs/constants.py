"""Slang's build of glslang has 9999 for every limit, where any other has what Vulkan promises."""

from __future__ import annotations

import re

from daxa_core.spirv import Instruction, Module, Op, StorageClass

_UNLIMITED = 9999
PATCH_VERTICES = 32
# glslang's defaults, for the constants that Vulkan shaders size their arrays and loops by.
_LIMITS = {
    "gl_MaxClipDistances": 8,
    "gl_MaxCullDistances": 8,
    "gl_MaxCombinedClipAndCullDistances": 8,
    "gl_MaxDrawBuffers": 32,
    "gl_MaxPatchVertices": PATCH_VERTICES,
    "gl_MaxTessGenLevel": 64,
    "gl_MaxGeometryOutputVertices": 256,
    "gl_MaxViewports": 16,
    "gl_MaxSamples": 4,
    "gl_MinProgramTexelOffset": "( - 8 )",
    "gl_MaxProgramTexelOffset": 7,
    "gl_MaxComputeWorkGroupCount": "ivec3 ( 65535 )",
    "gl_MaxComputeWorkGroupSize": "ivec3 ( 1024 , 1024 , 64 )",
}


def with_usual_limits(code: str) -> str:
    return re.sub(r"\bgl_M(?:ax|in)\w+", lambda name: str(_LIMITS.get(name[0], name[0])), code)


def shorten_patch_inputs(module: Module) -> None:
    """A tessellation shader's inputs have an element for each vertex that a patch can have."""
    lengths = {args[1]: args[0] for args in module.find(Op.Constant) if args[2:] == [_UNLIMITED]}
    inputs = {args[2] for args in module.find(Op.TypePointer) if args[1] == StorageClass.Input}
    for array in [each for each in module.declarations if each.op == Op.TypeArray]:
        if array.args[0] in inputs and array.args[2] in lengths:
            kind, array.args[2] = lengths[array.args[2]], module.new_id()
            length = Instruction(Op.Constant, [kind, array.args[2], PATCH_VERTICES])
            module.declarations.insert(module.declarations.index(array), length)
