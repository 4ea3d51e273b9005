"""Integer enums that print as their names, on every Python."""

import enum


class NamedEnum(enum.IntEnum):
    """An `IntEnum` that prints as `Kind.NAME`. With a format such as `:d` it gives its number."""

    def __str__(self) -> str:
        return f"{type(self).__name__}.{self.name}"

    def __format__(self, spec: str) -> str:
        return format(self.value, spec) if spec else str(self)


class NamedFlag(enum.IntFlag):
    """An `IntFlag` that prints as `Kind.ONE|OTHER`."""

    def __str__(self) -> str:
        bits = [bit for bit in type(self) if bit.value.bit_count() == 1 and bit in self]
        if not bits or sum(bits) != self:
            return f"{type(self).__name__}({self.value:#x})"
        return f"{type(self).__name__}.{'|'.join(str(bit.name) for bit in bits)}"

    def __format__(self, spec: str) -> str:
        return format(self.value, spec) if spec else str(self)
