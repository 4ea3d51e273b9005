"""The path tracer draws its scene."""

import sys

import numpy as np
import pytest
from PIL import Image

from support.programs import ROOT, run

EXAMPLE = sys.executable, ROOT / "examples/path_tracer.py"


@pytest.mark.once
@pytest.mark.daxa_features("ray_tracing_pipeline")
def test_it_matches_the_gallery(device, tmp_path):
    options = "--size", 64, 36, "--samples", 32, "--output", "small.png"
    run(*EXAMPLE, *options, cwd=tmp_path, DAXA_VALIDATION=1)
    with Image.open(tmp_path / "small.png") as small:
        ours = np.float32(small)
    with Image.open(ROOT / "docs/images/path_tracer.jpg") as large:
        gallery = np.float32(large.convert("RGB").resize((64, 36), Image.Resampling.BOX))
    assert abs(ours - gallery).mean() < 6


@pytest.mark.once
def test_it_names_a_missing_feature(tmp_path):
    output = run(*EXAMPLE, cwd=tmp_path, status=1, DAXA_DRIVER="swiftshader")
    assert output.startswith("FeatureError: a ray tracing pipeline needs the feature")


@pytest.mark.once
@pytest.mark.parametrize("output", ["picture.pgn", "absent/picture.png"])
def test_a_bad_output_is_refused_before_the_render(tmp_path, output):
    assert "--output must be" in run(*EXAMPLE, "--output", output, cwd=tmp_path, status=2)
