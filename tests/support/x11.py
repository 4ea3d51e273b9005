"""Another client of the test's X server: a toolkit, a window manager and a user in one."""

import ctypes
import os
import time
from ctypes import c_int, c_long, c_uint, c_ulong, c_void_p

import numpy as np
import pytest

_KEY_PRESS, _KEY_RELEASE, _BUTTON_PRESS, _BUTTON_RELEASE, _MOTION, _MESSAGE = 2, 3, 4, 5, 6, 33
_Z_PIXMAP = _VIEWABLE = 2
_IGNORE_ERROR = ctypes.CFUNCTYPE(c_int, c_void_p, c_void_p)(lambda display, error: 0)


def _event(**members):
    head = {"type": c_int, "serial": c_ulong, "sent": c_int, "display": c_void_p, "window": c_ulong}
    fields = [*{**head, **members, "padding": c_long * 24}.items()]
    return type("Event", (ctypes.Structure,), {"_fields_": fields})


_Input = _event(
    **dict.fromkeys(("root", "subwindow", "time"), c_ulong),
    **dict.fromkeys(("x", "y", "x_root", "y_root"), c_int),
    **dict.fromkeys(("state", "detail"), c_uint),
)
_Message = _event(message_type=c_ulong, format=c_int, data=c_long * 5)


class _Image(ctypes.Structure):
    _fields_ = [("size_and_format", c_int * 4), ("data", c_void_p)]


class _Attributes(ctypes.Structure):
    _fields_ = [
        ("geometry", c_int * 6),
        ("visual_and_root", c_ulong * 2),
        ("class_to_backing_store", c_int * 4),
        ("backing_planes_and_pixel", c_ulong * 2),
        ("save_under", c_int),
        ("colormap", c_ulong),
        ("map_installed", c_int),
        ("map_state", c_int),
        ("padding", c_long * 8),
    ]


def eventually(condition):
    """Wait for what another process or a driver's thread does."""
    deadline = time.monotonic() + 20
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


class Desktop:
    def __init__(self):
        self._x = x = ctypes.CDLL("libX11.so.6")
        x.XOpenDisplay.restype = x.XSetErrorHandler.restype = c_void_p
        x.XGetImage.restype = ctypes.POINTER(_Image)
        self._display = c_void_p(x.XOpenDisplay(None))
        assert self._display
        self._time = 0
        # Below the windows of other tests, and beside those of other workers.
        self._place = 160 * int(os.getenv("PYTEST_XDIST_WORKER", "gw0")[2:]), 800

    def _call(self, name, window, *arguments):
        # Another program's window may be gone, and Xlib's own handler would end the test run.
        handler = self._x.XSetErrorHandler(_IGNORE_ERROR)
        result = getattr(self._x, name)(self._display, c_ulong(window), *arguments)
        # The second answer comes after the server has written its events to the other clients.
        for _ in range(2):
            self._x.XSync(self._display, False)
        self._x.XSetErrorHandler(c_void_p(handler))
        return result

    def _atom(self, name):
        return self._x.XInternAtom(self._display, name, False)

    def close(self):
        self._x.XCloseDisplay(self._display)

    def create_window(self, size):
        root, black = self._x.XDefaultRootWindow(self._display), c_ulong(0)
        window = self._call("XCreateSimpleWindow", root, *self._place, *size, 0, black, black)
        self._call("XMapWindow", window)
        return window

    def destroy(self, window):
        self._call("XDestroyWindow", window)

    def windows(self):
        children, count, unused = ctypes.POINTER(c_ulong)(), c_uint(), c_ulong()
        outputs = map(ctypes.byref, (unused, unused, children, count))
        self._call("XQueryTree", self._x.XDefaultRootWindow(self._display), *outputs)
        found = set(children[: count.value])
        self._x.XFree(children)
        return found

    def is_shown(self, window):
        attributes = _Attributes()
        self._call("XGetWindowAttributes", window, ctypes.byref(attributes))
        return attributes.map_state == _VIEWABLE

    def uncover(self, window):
        self._call("XMoveWindow", window, *self._place)

    def resize(self, window, size):
        self._call("XResizeWindow", window, *size)

    def set_minimized(self, window, minimized):
        atom, state = c_ulong(self._atom(b"WM_STATE")), (c_long * 2)(3 if minimized else 1)
        self._call("XChangeProperty", window, atom, atom, 32, 0, state, 2)

    def title(self, window):
        name = ctypes.c_char_p()
        self._call("XFetchName", window, ctypes.byref(name))
        return (name.value or b"").decode(errors="replace")

    def find(self, title):
        """The window with this title, or None."""
        return next((each for each in self.windows() if self.title(each) == title), None)

    def screenshot(self, window, size):
        """(height, width, RGB), as the server shows it."""
        image = self._call("XGetImage", window, 0, 0, *size, c_ulong(0xFFFFFF), _Z_PIXMAP)
        if not image:
            raise OSError("the window is gone, hidden or smaller than that")
        data = ctypes.string_at(image[0].data, size[0] * size[1] * 4)
        self._x.XDestroyImage(image)
        return np.frombuffer(data, np.uint8).reshape(size[1], size[0], 4)[..., 2::-1]

    def _send(self, event):
        self._call("XSendEvent", event.window, False, c_long(0), ctypes.byref(event))

    def _input(self, kind, window, **members):
        self._time += 100
        self._send(_Input(type=kind, window=window, time=self._time, **members))

    def key(self, window, name, down):
        code = self._call("XKeysymToKeycode", self._x.XStringToKeysym(name.encode())) & 0xFF
        self._input(_KEY_PRESS if down else _KEY_RELEASE, window, detail=code)

    def button(self, window, number, down):
        self._input(_BUTTON_PRESS if down else _BUTTON_RELEASE, window, detail=number)

    def move_mouse(self, window, x, y):
        self._input(_MOTION, window, x=x, y=y)

    def ask_to_close(self, window):
        protocols, delete = self._atom(b"WM_PROTOCOLS"), self._atom(b"WM_DELETE_WINDOW")
        self._send(
            _Message(
                type=_MESSAGE, window=window, message_type=protocols, format=32, data=(delete,)
            )
        )


@pytest.fixture
def desktop():
    if not os.getenv("DISPLAY"):
        pytest.skip("there is no X display: scripts/steps/with_display.py gives one")
    made = Desktop()
    yield made
    made.close()
