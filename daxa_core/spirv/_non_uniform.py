"""Carrying `NonUniform` from an index to the operand on which Vulkan demands it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection

from ._module import ACCESS_CHAINS, Instruction, Module
from ._numbers import Capability, Decoration, Dim, Op, StorageClass

_OPAQUE = (Op.TypeImage, Op.TypeSampler, Op.TypeSampledImage)
_ARRAYS = (Op.TypeArray, Op.TypeRuntimeArray)
_BLOCKS = (StorageClass.Uniform, StorageClass.StorageBuffer)
_RESOURCES = (*_BLOCKS, StorageClass.UniformConstant, StorageClass.Image)
# These make a handle from the one in their third argument.
_DERIVING = (*ACCESS_CHAINS, Op.ImageTexelPointer, Op.Load, Op.CopyObject, Op.Image)
# These may give any handle of their type.
_CHOOSING = (Op.Load, Op.Select, Op.Phi, Op.FunctionParameter, Op.FunctionCall)
_STORAGE_IMAGE = 2


def mark_non_uniform(module: Module, tables: Collection[int] = ()) -> None:
    """Finish what a compiler's `NonUniform` marks began, and declare the capabilities.

    Vulkan wants the mark on the operand that finally reaches a resource: the pointer of a load,
    store or atomic, the loaded image, or the combined image and sampler. Compilers leave it off
    some, and a GPU may then use one invocation's descriptor for a whole subgroup.

    Args:
        module: Is changed in place.
        tables: The ids of arrays of descriptors whose every index counts as non-uniform.
    """
    marked = {args[0] for args in module.find(Op.Decorate) if args[1] == Decoration.NonUniform}
    if not marked and not tables:
        return
    flows = _Flows(module)
    reached = marked | set(tables)
    queue = list(reached)
    for source in queue:
        queue += flows.targets[source] - reached
        reached |= flows.targets[source]
    for handle in sorted((reached & flows.handles) - marked):
        module.add(Op.Decorate, handle, Decoration.NonUniform)
    if needed := {flows.capabilities[chain] for chain in reached & flows.capabilities.keys()}:
        for capability in sorted({Capability.ShaderNonUniform, *needed}):
            module.add_capability(capability)
        if module.version < 0x10500:
            module.add_extension("SPV_EXT_descriptor_indexing")


class _Flows:
    """Which handles are made from which ids. A handle is an image, a sampler or a pointer to one,
    or a pointer into a bound buffer. A type stands for all the handles that have it.
    """

    def __init__(self, module: Module) -> None:
        self.handles: set[int] = set()
        self.targets: defaultdict[int, set[int]] = defaultdict(set)
        # For each access chain into an array of descriptors, what indexing it freely needs.
        self.capabilities: dict[int, int] = {}
        self._types, self._values = module.types(), module.values()
        self._decorations = module.decorations()
        kinds = {
            kind
            for kind, (op, args) in self._types.items()
            if op in _OPAQUE or (op == Op.TypePointer and args[1] in _RESOURCES)
        }
        for op, args in module.code:
            if len(args) < 2 or args[0] not in kinds or op == Op.Function:
                continue
            kind, handle = args[:2]
            self.handles.add(handle)
            self.targets[handle].add(kind)
            if op == Op.SampledImage:
                sources = args[2:4]
            elif op in _DERIVING and self._values[args[2]].args[0] in kinds:
                sources = args[2:3]
                if op in ACCESS_CHAINS and (needed := self._indexing(self._values[args[2]])):
                    self.capabilities[handle] = needed
                    sources = args[2:4]
            else:
                sources = [kind] if op in _CHOOSING else []
            for source in sources:
                self.targets[source].add(handle)

    def _indexing(self, base: Instruction) -> int | None:
        """The capability to index a pointer freely, if it points to an array of descriptors."""
        _, storage, pointee = self._types[base.args[0]].args
        if self._types[pointee].op not in _ARRAYS:
            return None
        op, args = self._types[self._types[pointee].args[1]]
        if storage in _BLOCKS:
            if base.op != Op.Variable:
                return None
            if (
                storage == StorageClass.StorageBuffer
                or Decoration.BufferBlock in self._decorations[args[0]]
            ):
                return Capability.StorageBufferArrayNonUniformIndexing
            return Capability.UniformBufferArrayNonUniformIndexing
        if op == Op.TypeSampledImage:
            op, args = self._types[args[1]]
        if op == Op.TypeSampler:
            return Capability.SampledImageArrayNonUniformIndexing
        if op != Op.TypeImage:
            return Capability.ShaderNonUniform
        stored = args[6] == _STORAGE_IMAGE
        if args[2] == Dim.SubpassData:
            return Capability.InputAttachmentArrayNonUniformIndexing
        if args[2] == Dim.Buffer and stored:
            return Capability.StorageTexelBufferArrayNonUniformIndexing
        if args[2] == Dim.Buffer:
            return Capability.UniformTexelBufferArrayNonUniformIndexing
        if stored:
            return Capability.StorageImageArrayNonUniformIndexing
        return Capability.SampledImageArrayNonUniformIndexing
