"""The watcher, on a file system whose clock is too coarse to tell two saves apart."""

import types

from daxa_hot_reload import _watcher


def test_content_is_compared_until_the_timestamp_is_old(tmp_path, monkeypatch):
    path, clock, reads = tmp_path / "shader", [0.0], []
    path.write_text("1")
    status, read = _watcher._status(str(path)), _watcher.read
    time = types.SimpleNamespace(monotonic=lambda: clock[0], time=lambda: status[0] / 1e9)
    monkeypatch.setattr(_watcher, "time", time)
    monkeypatch.setattr(_watcher, "_status", lambda path: status)
    monkeypatch.setattr(_watcher, "read", lambda path: reads.append(path) or read(path))
    watcher = _watcher.Watcher()
    watcher.watch({str(path)})

    path.write_text("2")
    assert watcher.poll() == {str(path)}
    path.write_text("3")
    clock[0] += 600  # The next frame may come long after the save.
    assert watcher.poll() == {str(path)}

    reads.clear()
    assert (watcher.poll(), reads) == (set(), [])
