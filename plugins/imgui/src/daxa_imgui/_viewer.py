"""A window that looks into a task graph, through the graph's public interface alone."""

from __future__ import annotations

import contextlib
import math
import time
from typing import Any

from imgui_bundle import imgui

from daxa_core import DaxaError, UsageError, checks

from ._context import require_frame
from ._gui import Gui

# Reading the times waits for the device, and numbers that change in each frame cannot be read.
_SECONDS_BETWEEN_TIMES = 0.5
_TABLE = imgui.TableFlags_.row_bg | imgui.TableFlags_.sizing_fixed_fit
_COLORS = (0xFFE0A050, 0xFF50B0F0, 0xFF80C870, 0xFFC080D8, 0xFF7070E8, 0xFFC8C860)
_BLACK = 0xFF000000


class GraphViewer:
    """Shows a `TaskGraph`: its batches, queues, barriers, times, transients and images.

    It makes the graph timed.

    Args:
        gui: The `Gui` that shows it.
        graph: The graph.
    """

    def __init__(self, gui: Gui, graph: Any) -> None:
        self._gui = checks.instance(gui, Gui, "gui")
        if not hasattr(graph, "add_snapshot") or getattr(graph, "device", None) is not gui.device:
            raise UsageError(
                f"graph must be a TaskGraph on the device of {gui}, not {checks.show(graph)}."
            )
        self._graph = graph
        graph.timed = self._gui.device.features.timestamps
        # Each task's seconds, and when they were read.
        self._times: dict[str, float] = {}
        self._times_read = -math.inf
        # The chosen task and image.
        self._task: Any = None
        self._image: Any = None
        # Those that the graph was last asked to copy, and its snapshot, or why there is none.
        self._copied: tuple[Any, Any] = None, None
        self._snapshot: Any = None
        self._refusal = ""
        # How the image is shown.
        self._mip = self._layer = 0
        self._values = [0.0, 1.0]

    def choose(self, task: Any, image: Any = None) -> None:
        """Show an image as it is after a task, as clicks do. None for the task shows nothing.

        Each is a handle or its name. The image is by default the last that the task writes.
        """
        images = self._graph.images
        if task is not None:
            task = _find(task, self._graph.tasks, "task")
        if image is not None:
            image = _find(image, images, "image")
        elif task:
            image = next((each for each in task.writes[::-1] if each in images), None)
        self._task, self._image = task, image

    def show(self, title: str = "Task graph", *, size: tuple[float, float] = (400, 640)) -> None:
        """Its window, which starts at this size. Call it inside `with gui.frame():`."""
        width, height = (
            checks.number(side, "size", 0) for side in checks.items(size, "size", 2, 2)
        )
        require_frame("GraphViewer.show")
        imgui.set_next_window_size(imgui.ImVec2(width, height), imgui.Cond_.first_use_ever)
        if imgui.begin(_utf8(checks.text(title, "title")) or "##graph")[0] and self._show_report():
            self._show_image()
        else:
            self._copy(None, None)
        imgui.end()

    def _show_report(self) -> bool:
        """All above the image. It returns whether the image is to be shown."""
        try:
            report = self._graph.report()
        except DaxaError as error:
            imgui.text_wrapped(_utf8(str(error)))
            return False
        imgui.text_wrapped(_utf8(repr(report)))
        opened = imgui.TreeNodeFlags_.default_open
        if imgui.collapsing_header("Tasks", opened):
            self._show_tasks(report)
        if imgui.collapsing_header("Transients", opened):
            _show_transients(report)
        return imgui.collapsing_header("Image", opened)

    def _copy(self, task: Any, image: Any) -> None:
        """Have the graph copy this image, or none. Only a new frame may destroy the old copy."""
        if (task, image) == self._copied:
            return
        if self._snapshot:
            self._snapshot.close()
        self._copied, self._snapshot = (task, image), None
        self._refusal = "It writes no image. Choose one."
        if task and image:
            try:
                self._snapshot = self._graph.add_snapshot(image, after=task)
                self._mip, self._layer = self._snapshot.latest_part
            except UsageError as error:
                self._refusal = _utf8(str(error))

    def _show_tasks(self, report: Any) -> None:
        if self._graph.timed and time.monotonic() > self._times_read + _SECONDS_BETWEEN_TIMES:
            # A graph that has just changed has no times until it has run.
            with contextlib.suppress(UsageError):
                self._times, self._times_read = self._graph.timings(), time.monotonic()
        if not imgui.begin_table("tasks", 5, _TABLE):
            return
        for title in ("batch", "barrier", "queue", "task"):
            imgui.table_setup_column(title)
        imgui.table_setup_column("time", imgui.TableColumnFlags_.width_stretch)
        imgui.table_headers_row()
        rows = [(n, name) for n, names in enumerate(report.batches) for name in names]
        longest = max(filter(math.isfinite, self._times.values()), default=0)
        clipper = imgui.ListClipper()
        clipper.begin(len(rows))
        try:
            while clipper.step():
                for batch, name in rows[clipper.display_start : clipper.display_end]:
                    self._show_task(report, batch, name, longest)
        finally:
            # A traceback could keep it until after the context, which its destructor would use.
            clipper.end()
        imgui.end_table()

    def _show_task(self, report: Any, batch: int, name: str, longest: float) -> None:
        imgui.table_next_row()
        if name == report.batches[batch][0]:
            _cell(0, str(batch))
            if parts := [*report.waits.get(batch, ()), *report.barriers[batch]]:
                _cell(1, f"{len(parts)} part{'s' * (len(parts) > 1)}", _utf8("\n".join(parts)))
        _cell(2, report.queues[name])
        imgui.table_set_column_index(3)
        is_chosen = self._task is not None and self._task.name == name
        # The name is no label, in which ImGui would read "##".
        imgui.push_id(_utf8(name))
        if imgui.selectable("", is_chosen)[0] and name in _names(self._graph.tasks):
            self.choose(None if is_chosen else name)
        imgui.pop_id()
        imgui.same_line(0, 0)
        imgui.text_unformatted(_utf8(name))
        if math.isfinite(seconds := self._times.get(name, math.nan)):
            imgui.table_set_column_index(4)
            size = imgui.ImVec2(-1, imgui.get_text_line_height())
            imgui.push_style_color(imgui.Col_.plot_histogram, 0xFF905828)
            imgui.progress_bar(seconds / (longest or 1), size, f"{seconds * 1e3:.3f} ms")
            imgui.pop_style_color()

    def _show_image(self) -> None:
        if self._task:
            images = self._graph.images
            place = images.index(self._image) if self._image else -1
            label = _utf8(f"after {self._task.name}###image")
            changed, place = imgui.combo(label, place, list(map(_utf8, _names(images))))
            self._image = images[place] if changed else self._image
        self._copy(self._task, self._image)
        if self._task is None:
            imgui.text_wrapped("Click a task to see an image as it is after that task.")
        elif self._snapshot is None:
            imgui.text_wrapped(self._refusal)
        elif self._snapshot.id is None:
            imgui.text_wrapped("No copy yet. It takes an execution, and the usage TRANSFER_SRC.")
        else:
            self._show_copy(self._snapshot.id)

    def _show_copy(self, image: Any) -> None:
        info = self._gui.device.info_image(image)
        self._mip = _choose_part("mip level", self._mip, info.mip_levels)
        width, height, depth = info.mip_size(self._mip)
        self._layer = _choose_part("layer", self._layer, info.array_layers * depth)
        values = imgui.drag_float2("black, white", self._values, 0.01, -1e9, 1e9, "%.3g")[1]
        if 1e-9 < abs(values[1] - values[0]) < 1e30 > abs(values[0]):
            self._values = values
        imgui.text_unformatted(f"{width} x {height}, {info.format.name}")
        room = max(imgui.get_content_region_avail().x, 1)
        fit = room / max(width, height)
        self._gui.image(
            image,
            (width * fit, max(height * fit, imgui.get_text_line_height())),
            mip=self._mip,
            layer=self._layer,
            values=(self._values[0], self._values[1]),
            smooth=fit < 1,
            opaque=True,
        )


def _utf8(text: str) -> str:
    """A name made from a file's can hold bytes that are no text, which ImGui refuses."""
    return text.encode(errors="replace").decode()


def _names(handles: Any) -> list[str]:
    return [handle.name for handle in handles]


def _find(wanted: Any, handles: Any, kind: str) -> Any:
    for handle in handles:
        if handle is wanted or (isinstance(wanted, str) and handle.name == wanted):
            return handle
    advice = checks.suggestion(str(wanted), _names(handles)) or " Pass a handle of it, or its name."
    raise UsageError(f"the graph has no {kind} {checks.show(wanted)}.{advice}")


def _cell(column: int, text: str, tooltip: str = "") -> None:
    imgui.table_set_column_index(column)
    imgui.text_unformatted(text)
    if tooltip and imgui.begin_item_tooltip():
        imgui.text_unformatted(tooltip)
        imgui.end_tooltip()


def _choose_part(label: str, now: int, count: int) -> int:
    chosen = imgui.slider_int(label, now, 0, count - 1)[1] if count > 1 else 0
    return min(max(chosen, 0), count - 1)


def _show_transients(report: Any) -> None:
    """A chart with the batches across and memory down, so that aliasing shows as sharing a row."""
    if not report.transients:
        imgui.text_unformatted("It has none.")
        return
    ends: dict[int, int] = {}
    for each in report.transients:
        ends[each.block] = max(ends.get(each.block, 0), each.offset + each.size)
    starts = {block: sum(end for other, end in ends.items() if other < block) for block in ends}
    corner, line = imgui.get_cursor_screen_pos(), imgui.get_text_line_height()
    width, height = max(imgui.get_content_region_avail().x, 1), 6 * line
    across, down = width / len(report.batches), height / sum(ends.values())
    imgui.dummy(imgui.ImVec2(width, height))
    is_hovered, canvas = imgui.is_item_hovered(), imgui.get_window_draw_list()
    for number, each in enumerate(report.transients):
        top = corner.y + (starts[each.block] + each.offset) * down
        low = imgui.ImVec2(corner.x + each.first_batch * across, top)
        right = corner.x + (each.last_batch + 1) * across - 1
        high = imgui.ImVec2(right, top + max(each.size * down - 1, 2))
        canvas.add_rect_filled(low, high, _COLORS[number % len(_COLORS)])
        label = _utf8(f"{each.name}: {each.size:,} bytes")
        if high.y - low.y >= line:
            canvas.push_clip_rect(low, high, True)
            canvas.add_text(imgui.ImVec2(low.x + 2, low.y), _BLACK, label)
            canvas.pop_clip_rect()
        if is_hovered and imgui.is_mouse_hovering_rect(low, high) and imgui.begin_tooltip():
            imgui.text_unformatted(f"{label}, batches {each.first_batch} to {each.last_batch}")
            imgui.end_tooltip()
