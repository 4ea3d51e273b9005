"""The manual's code runs, under the validation layer."""

import sys

import pytest

from support import samples
from support.programs import ROOT, run

PAGES = list(filter(samples.has_program, [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]))


@pytest.mark.once
@pytest.mark.daxa_features("shader_int64")
@pytest.mark.usefixtures("device")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_the_samples_of_a_page_run(page, tmp_path):
    run(sys.executable, "-Werror", samples.__file__, page, cwd=tmp_path, DAXA_VALIDATION=1)


def test_a_broken_sample_fails_at_its_line(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        '```text title="a/b.txt"\n1\n```\n\n```python\nn = int(open("a/b.txt").read())\n```\n'
        "\n```python\nassert n == 2\n```\n"
    )
    said = run(sys.executable, samples.__file__, page, cwd=tmp_path, status=1)
    assert 'page.md", line 10' in said
    assert "AssertionError" in said
