"""Holding handwritten ctypes against the Vulkan registry."""

import ctypes
import functools

from vulkan_object import get_vulkan_object

from daxa_core import vk

registry = functools.cache(get_vulkan_object)
_C_TYPES = {
    **{f"uint{n}_t": getattr(ctypes, f"c_uint{n}") for n in (8, 16, 32, 64)},
    **{f"int{n}_t": getattr(ctypes, f"c_int{n}") for n in (32, 64)},
    **dict.fromkeys(("VkDeviceSize", "VkDeviceAddress"), vk.u64),
    **dict.fromkeys(("VkBool32", "VkSampleMask"), vk.u32),
    **dict.fromkeys(("HINSTANCE", "HWND"), vk.void_p),
    **{"float": vk.f32, "size_t": vk.size_t, "char": vk.char, "void": None, "int": vk.i32},
    **{"double": ctypes.c_double, "Window": ctypes.c_ulong, "xcb_window_t": vk.u32},
}


def _with_aliases(table):
    return {name: each for each in table.values() for name in (each.name, *each.aliases)}


@functools.cache
def _tables():
    names = ("structs", "handles", "enums", "bitmasks", "flags")
    return {name: _with_aliases(getattr(registry(), name)) for name in names}


@functools.cache
def constants():
    """Every enumerant, flag and constant by name, less the `VK_`."""
    found = {name: each.value for name, each in registry().constants.items()}
    entries = [field for each in registry().enums.values() for field in each.fields]
    entries += [flag for each in registry().bitmasks.values() for flag in each.flags]
    found |= {name: each.value for each in entries for name in (each.name, *each.aliases)}
    return {name.removeprefix("VK_"): value for name, value in found.items()}


def _lengths(entry):
    sizes = entry.fixedSizeArray or ()
    return [int(constants().get(size.removeprefix("VK_"), size)) for size in sizes]


def _plain(name):
    """The C types that can stand for a registry type. A struct is built from the registry."""
    tables = _tables()
    if name in tables["structs"]:
        return (_built(name),)
    if name in tables["handles"]:
        return (vk.void_p if tables["handles"][name].dispatchable else vk.u64,)
    if name in tables["enums"]:
        return (vk.i32,)
    if flags := tables["bitmasks"].get(name) or tables["flags"].get(name):
        return (vk.u64,) if flags.bitWidth == 64 else (vk.u32, vk.i32)
    return (vk.void_p if name.startswith("PFN_") else _C_TYPES[name],)


@functools.cache
def _built(name):
    struct, members = _tables()["structs"][name], []
    for member in struct.members:
        kind = vk.void_p if member.pointer else _plain(member.type)[0]
        for length in reversed(_lengths(member)):
            kind *= length
        members.append((member.name, kind, *filter(None, [member.bitFieldWidth])))
    return type(name, (ctypes.Union if struct.union else ctypes.Structure,), {"_fields_": members})


def _agrees(ours, entry):
    if entry.pointer:
        if ours in (vk.void_p, vk.string):
            return True
        if not hasattr(ours, "contents"):
            return False
        if entry.cDeclaration.count("*") > 1:
            return ours._type_ in (vk.void_p, vk.string) or hasattr(ours._type_, "contents")
        return _is_value(ours._type_, entry.type)
    for length in _lengths(entry):
        if getattr(ours, "_length_", None) != length:
            return False
        ours = ours._type_
    return _is_value(ours, entry.type)


def _is_value(ours, name):
    struct = _tables()["structs"].get(name)
    if struct is None:
        return ours in _plain(name)
    if f"Vk{ours.__name__}" in (struct.name, *struct.aliases):
        return True
    # Another type of the same size may stand for a union, or for a member of one.
    return (struct.union or name.startswith("VkClear")) and ctypes.sizeof(ours) >= ctypes.sizeof(
        _built(name)
    )


def struct_faults(ours):
    name = f"Vk{ours.__name__}"
    struct, built = _tables()["structs"][name], _built(name)
    if (ctypes.sizeof(ours), ctypes.alignment(ours)) != (
        ctypes.sizeof(built),
        ctypes.alignment(built),
    ):
        yield f"{name}: size or alignment"
    if getattr(ours, "STYPE", None) != (struct.sType and constants()[struct.sType[3:]]):
        yield f"{name}: sType"
    fields = {field[0]: field[1] for field in ours._fields_}
    if struct.union:
        return
    if list(fields) != [member.name for member in struct.members]:
        yield f"{name}: the members' names or order"
        return
    for member in struct.members:
        placed = getattr(ours, member.name).offset == getattr(built, member.name).offset
        if not placed or not _agrees(fields[member.name], member):
            yield f"{name}.{member.name}"


def signature_faults(name, signature):
    commands = registry().commands
    command = commands.get(name) or next(c for c in commands.values() if c.alias == name)
    returns, *takes = signature
    if returns not in _plain(command.returnType):
        yield f"{name}: the result"
    if len(takes) != len(command.params):
        yield f"{name}: the number of arguments"
    for ours, parameter in zip(takes, command.params, strict=False):
        if not _agrees(ours, parameter):
            yield f"{name}: {parameter.name}"


def binding_faults(module, signatures):
    """What differs from the registry, among a module's structs and upper-case integers."""
    faults = [fault for name, each in signatures.items() for fault in signature_faults(name, each)]
    for name, value in vars(module).items():
        if name.startswith("_"):
            continue
        is_struct = isinstance(value, type) and issubclass(value, ctypes.Structure | ctypes.Union)
        if is_struct and hasattr(value, "_fields_"):
            faults += struct_faults(value)
        elif name.isupper() and type(value) is int and constants().get(name) != value:
            faults.append(f"{name} is {value}, not {constants().get(name)}")
    return faults
