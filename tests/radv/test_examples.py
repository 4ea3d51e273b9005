"""Every example creates its pipelines and resources, records and submits, under validation."""

import contextlib
import re
import runpy
import sys

import pytest

import daxa_core as daxa
import daxa_kernels as dk
from support.programs import ROOT
from support.spy import Spy

EXAMPLES = ROOT / "examples"
# These need what the environment lacks: a Dask cluster, and a plugin of their own.
ELSEWHERE = ("filter_folder.py", "plugins")
SCRIPTS = [
    path
    for path in sorted(EXAMPLES.rglob("*.py"))
    if path.relative_to(EXAMPLES).parts[0] not in ELSEWHERE
    and re.search("create_device|daxa_kernels", path.read_text())
]


@pytest.mark.radv
@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # numpy, on what no shader wrote.
@pytest.mark.parametrize("script", SCRIPTS, ids=lambda path: path.stem)
def test_an_example_runs(script, tmp_path, monkeypatch):
    arguments = ["--output", "out.png"] if '"--output"' in script.read_text() else []
    monkeypatch.setattr(sys, "argv", [str(script), *arguments])
    monkeypatch.syspath_prepend(script.parent)
    monkeypatch.setenv("DAXA_VALIDATION", "1")
    monkeypatch.chdir(tmp_path)
    dk.default_device().close()  # So that an example opens its own.
    spy, create, targets = Spy(monkeypatch), daxa.Device.create_image, []

    def create_image(device, **options):
        image = create(device, **options)
        if options.get("data") is None and options.get("view_formats") is None:
            targets.append(device.info_image(image))
        return image

    monkeypatch.setattr(daxa.Device, "create_image", create_image)
    try:
        # Some examples check their own results.
        with contextlib.suppress(AssertionError):
            runpy.run_path(str(script), run_name="__main__")
    except (daxa.FeatureError, SystemExit) as error:
        if not (lacking := re.search(r"needs the feature (\w+)", f"{error} {error.__context__}")):
            raise
        pytest.skip(f"the driver lacks {lacking[1]}")
    finally:
        calls = set(spy.calls)
        dk.default_device().close()
    assert {"vkCreateDebugUtilsMessengerEXT", "vkQueueSubmit2"} <= calls
    assert not [info for info in targets if info.mutable_format], "these lose their compression"
