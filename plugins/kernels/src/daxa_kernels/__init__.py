"""Run a shader on an array in one line."""

from typing import TYPE_CHECKING

from daxa_core.pickling import name_publicly

if TYPE_CHECKING:
    from ._array import Array, array, zeros
    from ._device import default_device
    from ._image import Image, image
    from ._kernel import Kernel
else:

    def __getattr__(name):
        # Every program imports this package to find its hooks, so the rest waits for a use.
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from . import _array, _device, _image, _kernel

        found = (vars(module).get(name) for module in (_array, _device, _image, _kernel))
        globals()[name] = next(filter(None, found))
        return globals()[name]

    def __dir__():
        return __all__


__all__ = ["Kernel", "Array", "array", "zeros", "Image", "image", "default_device"]

name_publicly(__name__)
