"""Widgets for the fields of a shared struct's value."""

from __future__ import annotations

import enum
import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
from imgui_bundle import imgui
from numpy.typing import NDArray

from daxa_core import Struct, StructLayout, UsageError, checks

from ._context import require_frame

_NUMBER = re.compile(r"([biuf])(\d+)(?:vec\d|(mat)\dx\d)?(?:\[\d+\])*")
_COLOR = re.compile(r"colou?r|tint|albedo|rgb", re.IGNORECASE)
# ImGui's integer widgets take 32 bits, and its sliders half of that range.
_MAX_INT = 2**30 - 1
# A longer array is folded into parts, so that a frame draws few widgets.
_MAX_ROWS = 32


def edit_struct(value: Struct, widgets: Mapping[str, Any] | None = None) -> bool:
    """Show a widget for each field of a shared struct's value, and change the value in place.

    Call it inside `with gui.frame():`. It returns whether the user changed anything.

    Args:
        value: Such as `shared.Push(...)`.
        widgets: For a field, as "speed" or "lights.power": `(low, high)` for a slider, an enum
            class for a list of choices, "color" for a colour picker, or None to hide it.
    """
    layout = type(checks.instance(value, Struct, "value")).layout
    chosen = dict(checks.mapping(widgets, "widgets"))
    if chosen:
        types = dict(_paths(layout))
        for path, widget in chosen.items():
            if path not in types:
                advice = checks.suggestion(str(path), types) or f" It has: {', '.join(types)}."
                raise UsageError(f"{layout.name} has no field {checks.show(path)}.{advice}")
            chosen[path] = _checked_widget(widget, path, types[path])
    require_frame("edit_struct")
    imgui.push_id(layout.name)
    changed = _edit_fields(value, "", chosen)
    imgui.pop_id()
    return changed


def _paths(layout: StructLayout, prefix: str = "") -> Iterator[tuple[str, str]]:
    """The path and the type's name of each field. The elements of an array share one path."""
    for field in layout.fields:
        yield prefix + field.name, field.type.name
        inner: Any = field.type
        while hasattr(inner, "element"):
            inner = inner.element
        if isinstance(inner, StructLayout):
            yield from _paths(inner, f"{prefix}{field.name}.")


def _checked_widget(widget: Any, path: str, type_name: str) -> Any:
    if widget is None:
        return None
    number = _NUMBER.fullmatch(type_name)
    kind = number[1] if number else ""
    if isinstance(widget, enum.EnumMeta) and kind in ("i", "u"):
        return widget
    if isinstance(widget, str) and widget == "color" and re.match(r"f\d+vec[34]", type_name):
        return widget
    if isinstance(widget, tuple | list) and number and kind != "b":
        what = f"each end of the slider for '{path}'"
        ends = checks.items(widget, f"the slider for '{path}'", 2, 2)
        if kind == "f":
            most = min(float(np.finfo(f"float{number[2]}").max), 1e38)
            return tuple(checks.number(end, what, -most, most) for end in ends)
        low, high = _integer_limits(np.dtype(f"{kind}{int(number[2]) // 8}"))
        return tuple(checks.integer(end, what, low, high) for end in ends)
    raise UsageError(
        f"'{path}' is {type_name}, and cannot have the widget {checks.show(widget)}. Numbers take "
        '(low, high), integers an enum class, vectors of 3 or 4 floats "color", and all None.'
    )


def _integer_limits(dtype: np.dtype[Any]) -> tuple[int, int]:
    limits = np.iinfo(dtype)
    return max(int(limits.min), -_MAX_INT), min(int(limits.max), _MAX_INT)


def _edit_fields(value: Struct, prefix: str, widgets: Mapping[str, Any]) -> bool:
    changed = False
    for field in type(value).layout.fields:
        path, content = prefix + field.name, getattr(value, field.name)
        if widgets.get(path, True) is None:
            continue
        number = _NUMBER.fullmatch(field.type.name)
        if not number or isinstance(content, Struct | tuple):
            changed |= _edit_other(field.name, content, path, widgets)
            continue
        # An array is a view of the value's bytes. One number is a copy, and is put back.
        is_one = not isinstance(content, np.ndarray)
        numbers = np.array(content, type(value).dtype[field.name]) if is_one else content
        is_color = _COLOR.search(field.name) and re.match(r"f\d+vec[34]", field.type.name)
        widget = bool if number[1] == "b" else widgets.get(path, "color" if is_color else None)
        is_row = "vec" in field.type.name or bool(number[3])
        if _edit_numbers(field.name, numbers, is_row, widget):
            changed = True
            if is_one:
                setattr(value, field.name, numbers.item())
    return changed


def _edit_other(label: str, content: Any, path: str, widgets: Mapping[str, Any]) -> bool:
    """A struct or an array of them; or ids and pointers, which are only shown."""
    if isinstance(content, Struct):
        return _folded(label, lambda: _edit_fields(content, f"{path}.", widgets))
    if isinstance(content, tuple):
        return _edit_rows(
            label, range(len(content)), lambda n: _edit_other(f"[{n}]", content[n], path, widgets)
        )
    imgui.text_unformatted(f"{label}: {content!r}" if content else f"{label}: none")
    return False


def _folded(label: str, edit: Callable[[], bool]) -> bool:
    if not imgui.tree_node(label):
        return False
    changed = edit()
    imgui.tree_pop()
    return changed


def _edit_rows(label: str, rows: range, edit: Callable[[int], bool]) -> bool:
    def edit_all() -> bool:
        step = 1
        while len(rows) > step * _MAX_ROWS:
            step *= _MAX_ROWS
        parts = [rows[start : start + step] for start in range(0, len(rows), step)]
        # A list, so that the rows after a changed one are still drawn.
        results = [
            edit(part[0]) if step == 1 else _edit_rows(f"[{part[0]} to {part[-1]}]", part, edit)
            for part in parts
        ]
        return any(results)

    return _folded(label, edit_all)


def _edit_numbers(label: str, numbers: NDArray[Any], is_row: bool, widget: Any) -> bool:
    """With `is_row`, the last axis is a vector or a matrix's row, and takes one line."""
    if numbers.ndim > is_row:
        return _edit_rows(
            label,
            range(len(numbers)),
            lambda n: _edit_numbers(f"[{n}]", numbers[n, ...], is_row, widget),
        )
    if widget == "color":
        edit: Any = imgui.color_edit3 if len(numbers) == 3 else imgui.color_edit4
        flags = imgui.ColorEditFlags_.float | imgui.ColorEditFlags_.hdr
        changed, color = edit(label, numbers.tolist(), flags)
        if changed:
            numbers[...] = _within_limits(list(color), numbers.dtype)
        return bool(changed)
    changed, gap = False, imgui.get_style().item_inner_spacing.x
    width = (imgui.calc_item_width() + gap) / numbers.size - gap
    for place in np.ndindex(numbers.shape):
        imgui.set_next_item_width(width)
        edited, number = _edit_number(f"##{label}{place}", numbers[place], widget)
        if edited:
            numbers[place], changed = _within_limits(number, numbers.dtype), True
        imgui.same_line(0, gap)
    imgui.text_unformatted(label)
    return changed


def _within_limits(number: Any, dtype: np.dtype[Any]) -> Any:
    """A user can type any number into any widget."""
    if dtype.kind == "f":
        return np.clip(number, float(np.finfo(dtype).min), float(np.finfo(dtype).max))
    return min(max(int(number), int(np.iinfo(dtype).min)), int(np.iinfo(dtype).max))


def _edit_number(label: str, number: Any, widget: Any) -> tuple[bool, Any]:
    now: Any = number.item()
    if widget is bool:
        return imgui.checkbox(label, bool(now))
    if isinstance(widget, enum.EnumMeta):
        choices: list[Any] = list(widget)
        values = [choice.value for choice in choices]
        place = values.index(now) if now in values else -1
        changed, place = imgui.combo(label, place, [choice.name for choice in choices])
        return changed, values[place] if changed else now
    if number.dtype.kind == "f":
        if widget:
            return imgui.slider_float(label, now, widget[0], widget[1], "%.4g")
        if number.dtype.itemsize == 8:
            return imgui.input_double(label, now, format="%.17g")
        # The step follows the size of the number, so that 0.001 and 1000 are both easy to drag.
        speed = max(abs(now), 0.1) / 100 if np.isfinite(now) else 1
        return imgui.drag_float(label, now, speed, format="%.6g")
    if abs(now) <= _MAX_INT and widget:
        return imgui.slider_int(label, now, *widget)
    if abs(now) <= _MAX_INT and number.dtype.itemsize < 8:
        return imgui.drag_int(label, now, 0.2, *_integer_limits(number.dtype))
    changed, text = imgui.input_text(label, str(now), imgui.InputTextFlags_.chars_decimal)
    is_whole = re.fullmatch(r"-?\d{1,30}", text)
    return (changed, int(text)) if is_whole else (False, now)
