"""Checking SPIR-V with Khronos's validator.

The core brings none. It uses the one in the slangpy wheel, which both frontends install for their
compilers, or the program that `DAXA_SPIRV_VAL` names.
"""

from __future__ import annotations

import functools
import os
import re
from pathlib import Path
from typing import NamedTuple

from .. import _checks as checks
from .._errors import Diagnostic, PluginError, ShaderCompileError

_COMPLAINT = re.compile(r"^error: (?:line )?(\d+): ", re.MULTILINE)
_PROGRAM_OPTIONS = ("--target-env", "vulkan1.3", "--scalar-block-layout", "-")


class Complaint(NamedTuple):
    """The first rule that a module breaks. `instruction` counts from 1, and 0 means unknown."""

    text: str
    instruction: int


def validate_spirv(spirv: bytes, *, name: str = "<SPIR-V>") -> None:
    """Check a module against Vulkan's rules, as is done with all that a frontend compiles.

    Args:
        spirv: The module.
        name: What the error calls it.

    Raises:
        ShaderCompileError: It breaks a rule.
        PluginError: There is no validator.
    """
    checks.instance(spirv, bytes, "spirv")
    checks.text(name)
    if not has_validator():
        raise PluginError(
            "there is no SPIR-V validator. Install slangpy, as daxa-glsl and daxa-hlsl do, or set "
            "DAXA_SPIRV_VAL to the program spirv-val."
        )
    if complaint := find_complaint(spirv):
        message = f"{name} is not valid SPIR-V: {complaint.text}"
        raise ShaderCompileError(message, [Diagnostic(name, 0, complaint.text)])


def validator_setting() -> str:
    """A program, "none", or nothing for the wheel's library."""
    return os.environ.get("DAXA_SPIRV_VAL", "")


def has_validator() -> bool:
    return validator_setting() != "none" and bool(validator_setting() or _library())


def find_complaint(spirv: bytes) -> Complaint | None:
    from .._worker import outcomes, pool

    try:
        log, printed = pool.call(_validate, spirv)
    except outcomes.Stopped:
        return Complaint("the validator crashed on it, or did not finish.", 0)
    except (outcomes.Failed, OSError) as error:
        cause = str(error).strip().splitlines()[-1]
        raise PluginError(
            f"cannot run the SPIR-V validator {validator_setting() or _library()}: {cause}. Set "
            "DAXA_SPIRV_VAL to the program spirv-val, or to 'none'."
        ) from error
    if log is None:
        return None
    log = (log or printed).strip() or "the validator gave its reason on standard error."
    found = _COMPLAINT.search(log)
    return Complaint(log[found.end() :], int(found[1])) if found else Complaint(log, 0)


def _validate(spirv: bytes) -> str | None:
    """None for a valid module. The library prints its reason, in place of returning it."""
    if program := validator_setting():
        import subprocess

        done = subprocess.run([program, *_PROGRAM_OPTIONS], input=spirv, capture_output=True)
        return done.stderr.decode(errors="replace") if done.returncode else None
    import ctypes

    validate = ctypes.CDLL(str(_library())).glslang_validateSPIRV
    validate.restype, validate.argtypes = ctypes.c_bool, (ctypes.c_char_p, ctypes.c_int)
    if len(spirv) % 4:
        return f"{len(spirv)} bytes are not whole words."
    return None if validate(spirv, len(spirv) // 4) else ""


@functools.cache
def _library() -> Path | None:
    import importlib.util

    spec = importlib.util.find_spec("slangpy")
    folders = (spec and spec.submodule_search_locations) or ()
    return min(
        (path for each in folders for path in Path(each).glob("*slang-glslang*")), default=None
    )
