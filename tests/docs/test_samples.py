"""The manual's code runs, under the validation layer."""

import sys

import pytest

import daxa_core as daxa
from support import samples
from support.programs import ROOT, run

MANUAL = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
PAGES = list(filter(samples.has_program, MANUAL))


@pytest.mark.once
@pytest.mark.daxa_features("shader_int64")
@pytest.mark.usefixtures("device")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_the_samples_of_a_page_run(page, tmp_path):
    run(sys.executable, "-Werror", samples.__file__, page, cwd=tmp_path, DAXA_VALIDATION=1)


SHARED_FILES = {
    f"{page.stem}: {title}": code
    for page in MANUAL
    for _, title, _, code in samples.blocks(page)
    if title and title.endswith(".inl") and "#include <daxa/" in code and "/" not in title
}


@pytest.mark.once
@pytest.mark.parametrize("name", SHARED_FILES)
def test_a_shared_file_compiles_in_both_languages(name):
    code = SHARED_FILES[name]
    mains = {"glsl": "void main() {}", "hlsl": "[numthreads(1, 1, 1)] void main() {}"}
    # The names in Daxa's namespace are HLSL's alone, as the manual says.
    for language in ["hlsl"] if "daxa::" in code else mains:
        daxa.compile_shader(daxa.Shader(source=code + mains[language], language=language))
    assert list(daxa.load_shared(source=code))


def test_a_copied_sample_equals_its_file():
    copies = [copy for page in MANUAL for copy in samples.copies(page)]
    assert copies
    for path, code in copies:
        assert code == (ROOT / path).read_text(encoding="utf-8"), f"copy {path} into the manual"


def test_no_page_needs_a_tool_to_include_its_text():
    assert [page.name for page in MANUAL if "--8<--" in page.read_text(encoding="utf-8")] == []


def test_a_broken_sample_fails_at_its_line(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        '```text title="a/b.txt"\n1\n```\n\n```python\nn = int(open("a/b.txt").read())\n```\n'
        "\n```python\nassert n == 2\n```\n"
    )
    said = run(sys.executable, samples.__file__, page, cwd=tmp_path, status=1)
    assert 'page.md", line 10' in said
    assert "AssertionError" in said
