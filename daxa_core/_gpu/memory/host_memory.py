"""Showing mapped memory to numpy."""


class HostMemory:
    """Lets numpy see `size` bytes at an address."""

    def __init__(self, address: int, size: int) -> None:
        self.__array_interface__ = {
            "data": (address, False),
            "shape": (size,),
            "typestr": "|u1",
            "version": 3,
        }
