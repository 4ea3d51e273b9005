"""The example notebook, in a real Jupyter kernel."""

import base64
import io
import json
import re
import sys

import numpy as np
import pytest
from PIL import Image

from support.programs import ROOT, run

RERUNS = 50
# The client has an event loop and sockets, which are best kept out of the tests' process.
EXECUTE = f"""
import sys, nbclient, nbformat
notebook = nbformat.read(sys.argv[1], 4)
waves = next(cell for cell in notebook.cells if cell.id == "waves")
report = "device.wait_idle(); print(device.memory_report())"
for source in [waves.source, report, *[waves.source] * {RERUNS}, report]:
    notebook.cells.append(nbformat.v4.new_code_cell(source))
nbclient.execute(notebook, timeout=120, iopub_timeout=60, coalesce_streams=True)
nbformat.write(notebook, "done.ipynb")
"""


@pytest.mark.once
@pytest.mark.usefixtures("device")
@pytest.mark.daxa_features("shader_int64")
def test_it_shows_a_picture_prints_and_holds_no_more_after_many_runs(tmp_path):
    homes = dict.fromkeys(("IPYTHONDIR", "JUPYTER_DATA_DIR", "JUPYTER_CONFIG_DIR"), tmp_path)
    notebook = ROOT / "examples/kernels/waves.ipynb"
    run(sys.executable, "-c", EXECUTE, notebook, cwd=tmp_path, DAXA_VALIDATION=1, **homes)
    cells = json.loads((tmp_path / "done.ipynb").read_text(encoding="utf-8"))["cells"]
    before, *_, last_run, after = (cell["outputs"] for cell in cells[-RERUNS - 2 :])
    assert "used_bytes" in before[0]["text"][0] and after == before

    y, x = np.mgrid[:150, :220]
    centers = (70, 60), (150, 70), (110, 100)
    wave = np.mean([np.cos(np.hypot(x - a, y - b) / 2) for a, b in centers], axis=0)
    outputs = {each["output_type"]: each for each in last_run}
    printed = re.search(r"in the corner is (\S+)", "".join(outputs["stream"]["text"]))
    assert float(printed[1]) == pytest.approx(wave[0, 0], abs=1e-2)
    shown = Image.open(io.BytesIO(base64.b64decode(outputs["display_data"]["data"]["image/png"])))
    dark, light = np.array([0.05, 0.1, 0.3]), np.array([1, 0.85, 0.5])
    expected = 255 * (dark + (light - dark) * (0.5 + wave[..., None] / 2))
    assert np.abs(np.asarray(shown) - expected).max() < 2
