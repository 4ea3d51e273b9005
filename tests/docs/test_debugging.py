"""The page on debugging shows what its samples really print."""

import re
import sys

import pytest

from support import samples
from support.programs import ROOT, run

PAGE = ROOT / "docs/debugging.md"


@pytest.mark.once
@pytest.mark.daxa_features("shader_int64")
@pytest.mark.usefixtures("device")
def test_the_messages_are_real(tmp_path):
    said = run(sys.executable, samples.__file__, PAGE, cwd=tmp_path, DAXA_VALIDATION=1)
    said = re.sub(r"debugging\.md:\d+", "HERE", said)
    shown = [code for language, _, _, code in samples.blocks(PAGE) if language == "text"]
    assert len(shown) == 3
    for text in shown:
        assert re.sub(r"smooth\.py:\d+", "HERE", text) in said
