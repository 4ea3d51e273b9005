"""Standing between the binding and the driver, to count native objects and to inject faults."""

import collections
import ctypes
import re

from daxa_core import vk

_LIFE = re.compile(r"vk(Create|Allocate(?=Memory)|Destroy|Free(?=Memory))(\w+)")


class Spy:
    """Sees each call of every instance and device that is opened after it is made.

    `calls` lists their names, `live` counts native objects by type, and `fail(name)` may return
    a `VkResult` to give in place of calling the driver.
    """

    def __init__(self, monkeypatch):
        self.calls = []
        self.live = collections.Counter()
        self.fail = lambda name: None
        self.watchers = {}
        self._callbacks = []
        original = vk.Functions.__init__

        def spied(functions, get_address, *more):
            original(functions, lambda name: self._wrap(functions, name, get_address(name)), *more)

        monkeypatch.setattr(vk.Functions, "__init__", spied)

    def _wrap(self, functions, encoded, address):
        name = encoded.decode()
        if not address or name.endswith("ProcAddr"):
            return address
        returns, *takes = functions._signatures[name]
        plain = (vk.void_p if hasattr(kind, "contents") else kind for kind in takes)
        prototype = ctypes.CFUNCTYPE(returns, *plain)
        real = prototype(address)

        def call(*arguments):
            self.calls.append(name)
            if returns is vk.i32 and (result := self.fail(name)):
                return result
            if name in self.watchers:
                self.watchers[name](*arguments)
            result = real(*arguments)
            if not result:
                self._count(name, arguments)
            return result

        self._callbacks.append(prototype(call))
        return ctypes.cast(self._callbacks[-1], vk.void_p).value

    def _count(self, name, arguments):
        if found := _LIFE.fullmatch(name):
            kind = "Pipeline" if "Pipelines" in name else found[2]
            # One function destroys every platform's surface.
            kind = "SurfaceKHR" if "Surface" in kind else kind
            made = found[1] in ("Create", "Allocate")
            self.live[kind] += 1 if made else -bool(arguments[-2])

    def objects(self):
        return {kind: count for kind, count in self.live.items() if count}
