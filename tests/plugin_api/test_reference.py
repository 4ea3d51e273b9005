"""The page on hooks leaves out nothing that a plugin can use."""

import re

import pytest

import daxa_core as daxa
from daxa_core import native
from daxa_core._hooks import Hooks
from support.programs import ROOT

RECORDS = daxa.Header, daxa.Feature, daxa.TableBinding, daxa.Driver, daxa.Command
CLASSES = Hooks, daxa.Frontend, daxa.CompileRequest, native.NativeDevice, native.NativeCommands


@pytest.mark.once
def test_every_member_is_named():
    page = (ROOT / "docs/hooks.md").read_text(encoding="utf-8")
    named = set(re.findall(r"`(\w+)", page))
    members = [name for record in RECORDS for name in record._fields]
    members += [name for each in CLASSES for name in vars(each) if not name.startswith("_")]
    assert [name for name in members if name not in named] == []
