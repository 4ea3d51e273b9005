"""Reading, editing and writing a SPIR-V module, for frontends and other plugins.

```python
module = Module(compiled.spirv)
for args in module.find(Op.Decorate):
    if args[1] == Decoration.DescriptorSet:
        args[2] += 1
changed = bytes(module)
```

The tables hold the numbers that Vulkan shaders commonly have, as plain integers under the
specification's names. An instruction that they lack is read and written all the same.
"""

from ..pickling import name_publicly
from ._constants import constant_values
from ._indices import widen_narrow_indices
from ._module import (
    ACCESS_CHAINS,
    ATOMICS,
    TYPES,
    EntryPoint,
    Instruction,
    Module,
    SpirvError,
    string_words,
)
from ._non_uniform import mark_non_uniform
from ._numbers import (
    AddressingModel,
    BuiltIn,
    Capability,
    Decoration,
    Dim,
    ExecutionMode,
    ExecutionModel,
    ImageFormat,
    ImageOperands,
    MemoryAccess,
    MemoryModel,
    Op,
    Scope,
    StorageClass,
)

__all__ = [
    "Module",
    "Instruction",
    "EntryPoint",
    "SpirvError",
    "string_words",
    "mark_non_uniform",
    "widen_narrow_indices",
    "constant_values",
    "Op",
    "TYPES",
    "ACCESS_CHAINS",
    "ATOMICS",
    "AddressingModel",
    "BuiltIn",
    "Capability",
    "Decoration",
    "Dim",
    "ExecutionMode",
    "ExecutionModel",
    "ImageFormat",
    "ImageOperands",
    "MemoryAccess",
    "MemoryModel",
    "Scope",
    "StorageClass",
]

name_publicly(__name__)
