"""A broken plugin is named, and the others still work. Each is installed as pip would leave it."""

import sys

import pytest

import daxa_core as daxa
from support.glsl import DAXA, compile_glsl, refusal, workgroup

RIVAL = """
import daxa_core

class Rival(daxa_core.Frontend):
    name, extensions = "rival", (".GLSL",)
    def version(self): return "1"
    def compile(self, request): raise ZeroDivisionError("oops")

@daxa_core.hookimpl
def daxa_frontends(): return [Rival()]
"""


@pytest.fixture
def install(tmp_path, monkeypatch):
    def write(code):
        (tmp_path / "stranger_plugin.py").write_text(code)
        info = tmp_path / "daxa_stranger-1.2.dist-info"
        info.mkdir()
        (info / "METADATA").write_text("Metadata-Version: 2.1\nName: daxa-stranger\nVersion: 1.2\n")
        (info / "entry_points.txt").write_text("[daxa]\nstranger = stranger_plugin\n")
        monkeypatch.syspath_prepend(tmp_path)

    yield write
    sys.modules.pop("stranger_plugin", None)


@pytest.fixture
def shader(tmp_path):
    (tmp_path / "a.glsl").write_text(workgroup(3))
    return tmp_path / "a.glsl"


def compiles(shader, plugins):
    return daxa.compile_shader(shader, plugins=plugins, cache=False).reflect().local_size[0] == 3


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        (RIVAL.replace("daxa_frontends", "daxa_frontend"), "not a hook.*'daxa_frontends'"),
        (RIVAL + "DAXA_PLUGIN_API = 99", "built for plugin API 99, and this core has 1"),
        ("import a_missing_module", "importing it raised ModuleNotFoundError.*a_missing_module"),
        (RIVAL.replace("@daxa_core.hookimpl", ""), "lacks the decorator"),
        (RIVAL.replace("daxa_frontends()", "daxa_frontends(device)"), "(?s:.*)device"),
        (RIVAL.replace("[Rival()]", "[Rival]"), "daxa_frontends raised"),
    ],
    ids=["misspelled", "other API", "import", "undecorated", "argument", "result"],
)
def test_a_broken_plugin_is_named_and_left_out(install, shader, code, cause):
    install(code)
    with pytest.warns(daxa.PluginWarning, match=f"plugin 'stranger' is left out: .*{cause}"):
        plugins = daxa.Plugins()
        assert compiles(shader, plugins)
    (info,) = [info for info in plugins.info() if info.problem]
    assert info[:3] == ("stranger", "daxa-stranger", "1.2")


def test_two_plugins_claim_one_extension(install, shader):
    install(RIVAL)
    plugins = daxa.Plugins()
    with pytest.raises(daxa.PluginError, match=r"'glsl' and 'stranger' both claim.*'\.glsl'"):
        compiles(shader, plugins)
    assert compiles(daxa.Shader(shader, language="glsl"), plugins)


def test_a_frontend_that_raises_is_named(install, shader):
    install(RIVAL)
    with pytest.raises(daxa.PluginError, match=r"frontend 'rival' failed.*ZeroDivisionError: oops"):
        compiles(shader, ["stranger"])


@pytest.mark.parametrize("name", ["stranger", "daxa-stranger"])
def test_a_plugin_that_is_left_out_is_not_even_imported(install, shader, monkeypatch, name):
    install(RIVAL)
    assert compiles(shader, daxa.Plugins(exclude=[name]))
    assert compiles(shader, ["glsl"])
    monkeypatch.setenv("DAXA_EXCLUDE_PLUGINS", f"window, {name}")
    assert compiles(shader, None)
    assert "stranger_plugin" not in sys.modules


def test_asking_for_a_plugin_that_is_not_installed():
    with pytest.raises(daxa.PluginError, match="plugin 'stranger' is not installed"):
        daxa.Plugins(only=["stranger"])


def test_a_language_with_no_frontend_names_the_distribution(shader):
    with pytest.raises(daxa.PluginError, match="Install the distribution daxa-glsl"):
        compiles(shader, [])


@pytest.mark.parametrize(
    ("code", "distribution"),
    [
        ("struct Push { daxa_BufferPtr(daxa_u32) values; };", "daxa-buffer-ptr"),
        ("struct S { int a; };\nDAXA_DECL_BUFFER_PTR(S)", "daxa-buffer-ptr"),
        ("DAXA_DECL_IMAGE_ACCESSOR(image2D, coherent, Shared)", "daxa-image-accessors"),
    ],
)
def test_a_macro_with_no_plugin_names_the_distribution(code, distribution):
    text = f"{DAXA}{code}\n{workgroup(3)}"
    assert f"distribution {distribution}" in str(refusal(text, plugins=["glsl"]))
    assert compile_glsl(text, plugins=["glsl", distribution]).reflect().local_size[0] == 3


def test_a_strangers_header_is_as_automatic_as_ours(tmp_path):
    (tmp_path / "mine.glsl").write_text("const daxa_u32 MINE = 9;")

    class Plugin:
        @daxa.hookimpl
        def daxa_headers(self, language):
            header = daxa.Header("mine.glsl", tmp_path / "mine.glsl", automatic=True)
            return [header] if language == "glsl" else []

    plugins = daxa.Plugins(extra={"mine": Plugin()})
    assert compile_glsl(DAXA + workgroup("MINE"), plugins=plugins).reflect().local_size[0] == 9
    assert "MINE" in str(refusal(DAXA + workgroup("MINE")))
