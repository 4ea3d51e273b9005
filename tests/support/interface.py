"""Describes the public interface of the installed packages, and compares two descriptions.

A description maps a path such as `daxa_core.Device.submit` to what a program may rely on there.
"""

import argparse
import ast
import contextlib
import enum
import functools
import importlib
import importlib.metadata
import inspect
import pkgutil
import re
import textwrap
import typing
from unittest import mock

import pluggy

import daxa_core as daxa

# Daxa alone makes these, so their constructors are no promise.
NOT_CONSTRUCTED = """
    Device Features Limits MemoryBlock SharedFile Pipeline ComputePipeline RasterPipeline
    CommandRecorder CommandList RenderPass Submission BinarySemaphore TimelineSemaphore
    TimestampQueryPool CompileRequest IdTable NativeCommands NativeDevice Owned Program
    RayTracingPipeline Task TaskHandle TaskHead TaskResource TaskBuffer TaskImage Report Access
"""
PROTOCOLS = """
    __enter__ __exit__ __iter__ __len__ __contains__ __getitem__ __call__ __bytes__ __array__ __or__
"""
BY_POSITION = "POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD"
REQUIRED = "<required>"


def public_modules():
    """Each installed package of ours, and the modules in it that have no leading underscore."""
    entries = importlib.metadata.entry_points(group="daxa")
    for package in sorted({"daxa_core", *(entry.module.split(".")[0] for entry in entries)}):
        yield (module := importlib.import_module(package))
        for inner in pkgutil.iter_modules(getattr(module, "__path__", ())):
            if not inner.name.startswith("_") and inner.name != "include":
                yield importlib.import_module(f"{package}.{inner.name}")


@functools.cache
def public_objects():
    return {
        f"{module.__name__}.{name}": getattr(module, name)
        for module in public_modules()
        for name in module.__all__
    }


def describe(device):
    found = {}
    for path, value in public_objects().items():
        if isinstance(value, type) and is_ours(value):
            found |= _class(path, value)
        else:
            found[path] = _value(value)
    found |= {f"feature {name}": {} for name in [*device.features, *device.features.missing()]}
    found |= {f"limit {name}": {} for name in dir(device.limits)}
    return found | _hooks() | _command("daxa", _parser()) | _headers()


def is_ours(value):
    return (getattr(value, "__module__", None) or "").startswith("daxa_")


def _plain(value):
    """A default or a constant as text. Empty containers are alike, and others' values unknown."""
    if isinstance(value, enum.Enum):
        value = value.value
    if isinstance(value, tuple | frozenset | typing.Mapping) and not value:
        return "()"
    if isinstance(value, tuple):
        return f"({', '.join(map(_plain, value))})"
    return repr(value) if isinstance(value, int | float | str | None) else "..."


def _value(value):
    if inspect.isroutine(value) and is_ours(value):
        return {"parameters": _parameters(value)}
    return {} if _plain(value) == "..." else {"value": _plain(value)}


def _parameters(function):
    found = []
    for each in inspect.signature(function).parameters.values():
        default = REQUIRED if each.default is each.empty else _plain(each.default)
        typed = re.fullmatch(r"Unpack\[(\w+)\]", str(each.annotation))
        if typed and (options := inspect.unwrap(function).__globals__.get(typed[1])):
            found += [[name, "KEYWORD_ONLY", "..."] for name in options.__annotations__]
        if each.name != "self":
            found.append([each.name, each.kind.name, default])
    return found


def _class(path, cls):
    bases = [base.__name__ for base in cls.__mro__[1:-1] if _is_public(base)]
    found = {path: {"bases": bases, "required": sorted(getattr(cls, "__abstractmethods__", ()))}}
    if issubclass(cls, enum.Enum):
        return found | {f"{path}.{n}": _value(member) for n, member in cls.__members__.items()}
    if hasattr(cls, "_fields_"):
        found[path]["fields"] = [name for name, *_ in cls._fields_]
        return found
    if hasattr(cls, "_fields"):
        # A program may unpack a record, so even one more field is a break.
        found[path] |= {"fields": list(cls._fields), "parameters": _parameters(cls)}
    elif is_ours(cls.__init__) and cls.__name__ not in NOT_CONSTRUCTED.split():
        found[path]["parameters"] = _parameters(cls.__init__)
    for owner in filter(is_ours, (*type(cls).__mro__, *cls.__mro__)[::-1]):
        for name in [*_assigned(owner), *inspect.get_annotations(owner), *vars(owner)]:
            if not name.startswith("_") or name in PROTOCOLS.split():
                member = getattr(owner, name, None)
                is_method = inspect.isfunction(member) or inspect.ismethod(member)
                found[f"{path}.{name}"] = _value(member) if is_method else {}
    return found


def _is_public(cls):
    return not is_ours(cls) or any(cls is value for value in public_objects().values())


def _assigned(cls):
    """The attributes that a class's methods give to `self`."""
    for method in filter(inspect.isfunction, vars(cls).values()):
        with contextlib.suppress(OSError, SyntaxError):  # A generated method has no source.
            for node in ast.walk(ast.parse(textwrap.dedent(inspect.getsource(method)))):
                match node:
                    case ast.Attribute(ast.Name("self"), name, ast.Store()):
                        yield name


def _hooks():
    with mock.patch.object(pluggy.PluginManager, "add_hookspecs") as add_hookspecs:
        daxa.Plugins(only=[])
    return {
        f"hook {name}": {"offers": [each[0] for each in _parameters(hook)]}
        for call in add_hookspecs.call_args_list
        for name, hook in vars(call.args[0]).items()
        if name.startswith("daxa_")
    }


def _parser():
    (program,) = importlib.metadata.entry_points(group="console_scripts", name="daxa")
    with mock.patch.object(argparse.ArgumentParser, "parse_args", autospec=True) as parse_args:
        parse_args.return_value.run.return_value = 0
        program.load()(["--help"])
    return parse_args.call_args.args[0]


def _command(path, parser):
    found = {path: {"required": []}}
    position = 0
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, inner in action.choices.items():
                found |= _command(f"{path} {name}", inner)
            continue
        position += not action.option_strings
        for flag in action.option_strings or [f"argument {position}"]:
            found[f"{path} {flag}"] = {"value": f"{type(action).__name__} {action.nargs}"}
            if action.choices is not None:
                found[f"{path} {flag}"]["choices"] = sorted(action.choices)
            found[path]["required"] += [flag] * action.required
    return found


def _headers():
    found = {}
    for language in ("glsl", "hlsl", "host"):
        for name, header in daxa.Plugins().headers(language).items():
            # A Slang module is imported by our headers alone, and its macros stay inside it.
            if header.path.suffix != ".slang":
                found[f"{language} header {name}"] = {}
                for macro, entry in _macros(header.path.read_text(encoding="utf-8")):
                    found.setdefault(f"{language} macro {macro}", entry)
    return found


def _macros(text):
    guards = re.findall(r"#ifndef (\w+)\n#define \1\n", text)
    pattern = r"^[ \t]*#[ \t]*define[ \t]+([a-zA-Z]\w*)(?:\(([^)]*)\))?(.*)"
    for found in re.finditer(pattern, text, re.MULTILINE):
        name, arguments, body = found.groups()
        if name in guards or name in re.findall(r"#undef (\w+)", text):
            continue
        if arguments is None:
            yield name, {"value": body.strip()} if re.fullmatch(r" *\d\w*", body) else {}
        else:
            count = len(re.findall(r"\w+", arguments))
            yield name, {"arguments": [count, 99 if "..." in arguments else count]}


def breaks(released, now):
    """Each way in which a program written for `released` could fail with `now`."""
    for path, old in released.items():
        if path not in now:
            yield f"{path} is gone"
            continue
        new = now[path]
        for key in ("value", "fields"):
            if key in old and old[key] != new.get(key):
                yield f"{path} had the {key} {old[key]}, and now has {new.get(key)}"
        for key, current in (
            ("bases", new.get("bases", ())),
            ("offers", new.get("offers", ())),
            ("choices", new.get("choices", old.get("choices"))),
        ):
            yield from (f"{path} has lost {x}" for x in old.get(key, ()) if x not in current)
        for name in set(new.get("required", ())) - set(old.get("required", ())):
            yield f"{path} now requires {name}"
        # A macro with no parameters may stand for one that has them, which text cannot show.
        if "arguments" in old and new:
            least, most = new.get("arguments", (99, 0))
            if least > old["arguments"][0] or most < old["arguments"][1]:
                yield f"{path} no longer takes {old['arguments'][0]} arguments"
        if "parameters" in old:
            changes = _parameter_breaks(old["parameters"], new.get("parameters", []))
            yield from (f"{path} {change}" for change in changes)


def _parameter_breaks(old, new):
    by_name = {name: (kind, default) for name, kind, default in new}
    kept = set()
    for position, (name, kind, default) in enumerate(old):
        if kind.startswith("VAR_"):
            if kind not in [each[1] for each in new]:
                yield f"no longer takes *{name}"
            continue
        if kind == "POSITIONAL_ONLY" and position < len(new):
            name = new[position][0]
        kept.add(name)
        kind_now, default_now = by_name.get(name, ("VAR_", None))
        if kind_now.startswith("VAR_") or kind_now == "POSITIONAL_ONLY" != kind:
            yield f"no longer takes {name}="
        elif kind in BY_POSITION and [name, kind_now] not in (
            each[:2] for each in new[position : position + 1] if each[1] in BY_POSITION
        ):
            yield f"no longer takes {name} at position {position}"
        elif default != REQUIRED and default_now not in (default, "..."):
            yield f"had {name}={default}, and now has {name}={default_now}"
    for name, kind, default in new:
        if name not in kept and default == REQUIRED and not kind.startswith("VAR_"):
            yield f"now requires {name}"
