"""A window that moves between displays on macOS, with an X11 window standing in for it."""

import glfw

from daxa_window import _platforms


def test_the_layer_follows_the_scale_of_the_display(window, monkeypatch):
    sent = []
    monkeypatch.setattr(_platforms, "_send", lambda *call: sent.append((*call[:2], call[2].value)))
    monkeypatch.setattr(window, "_info", window.info()._replace(platform="metal", handle=77))
    monkeypatch.setattr(glfw, "get_window_size", lambda _: (96, 64))
    for scale in (2, 2, 1, 1, 2):
        monkeypatch.setattr(glfw, "get_framebuffer_size", lambda _, s=scale: (96 * s, 64 * s))
        window.poll()
        assert window.size == (96 * scale, 64 * scale)
    assert sent == [(77, b"setContentsScale:", scale) for scale in (2, 1, 2)]
