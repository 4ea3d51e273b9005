"""Recording copies, clears and dispatches."""

import numpy as np

import daxa_core as daxa
from support.shaders import ADD, ADD_MEMBERS, struct

from .caller import part, picked
from .queues import QueueSteps


class CommandSteps(QueueSteps):
    def do_create_handle(self):
        if self.number(1):
            self.keep("queries", self.device.create_timestamp_query_pool, 2)
        elif len(self.pool["compute"]) < 3:
            self.keep("compute", self.device.create_compute_pipeline, ADD, layouts=(), name="add")

    def do_clear_buffer(self):
        cmd, value = self.recorder(), self.number(1 << 31)
        options = {"value": value, "offset": self.number(16, 4), "size": self.number(40, 4)}
        _, given = self.call(cmd.clear_buffer, self.any("buffer"), **options)
        target, value = (
            part(self.contents[given[0]], given["offset"], given["size"]),
            given["value"],
        )
        word = np.float32(value) if isinstance(value, float | np.floating) else np.int64(value)
        self.later(
            cmd,
            lambda: np.copyto(target, np.resize(list(word.tobytes()[:4]), target.size), "unsafe"),
        )

    def do_copy_buffer(self):
        cmd, buffers = self.recorder(), (self.any("buffer"), self.any("buffer"))
        options = {name: self.number(24) for name in ("src_offset", "dst_offset", "size")}
        _, given = self.call(cmd.copy_buffer_to_buffer, *buffers, **options)
        source = part(self.contents[given[0]], given["src_offset"], given["size"])
        target = part(self.contents[given[1]], given["dst_offset"], source.size)
        self.later(cmd, lambda: np.copyto(target, source))

    def do_copy_between_image_and_buffer(self):
        cmd, ids, order = self.recorder(), (self.any("image"), self.any("buffer")), self.number(1)
        copy = cmd.copy_buffer_to_image if order else cmd.copy_image_to_buffer
        options = {"buffer_offset": self.number(12, 4), "layers": self.number(1), "mip": 0}
        _, given = self.call(copy, ids[order], ids[1 - order], **options)
        image = self.contents[given[order]]
        layers = picked(given["layers"], len(image))
        texels = image[layers[0] : layers[-1] + 1].reshape(-1).view(np.uint8)
        sides = texels, part(self.contents[given[1 - order]], given["buffer_offset"], texels.size)
        self.later(cmd, lambda: np.copyto(sides[1 - order], sides[order]))

    def do_copy_image(self):
        cmd, images = self.recorder(), (self.any("image"), self.any("image"))
        options = {"src_layers": self.number(1), "dst_layers": self.number(1), "dst_mip": 0}
        _, given = self.call(cmd.copy_image_to_image, *images, **options)
        source, target = (self.contents[given[n]].view(np.uint8) for n in (0, 1))
        taken = picked(given["src_layers"], len(source))
        written = picked(given["dst_layers"], len(target))
        self.later(cmd, lambda: target.__setitem__(written, source[taken]))

    def do_dispatch(self):
        cmd, buffer, amount = self.recorder(), self.any("buffer"), self.number(1000)
        self.call(cmd.set_pipeline, self.any("compute"))
        self.call(cmd.push_constant, bytes(8))
        self.call(cmd.set_uniform_buffer, 0, self.any("buffer"), offset=0, size=None)
        # What a shader does with an index is not checked, so it gets a sound one.
        if len(self.contents.get(buffer, ())) >= 16:
            cmd.native.use([buffer])
            cmd.push_constant(struct(ADD_MEMBERS)(target=buffer.index, amount=amount))
            count = int(self.call(cmd.dispatch, self.number(4))[1][0])
            if count > 4:
                return cmd.discard()
            words = self.contents[buffer][:16].view(np.uint32)[:count]
            self.later(cmd, lambda: np.add(words, amount, out=words))

    def do_other_commands(self):
        cmd = self.recorder()
        self.call(cmd.barrier, src="transfer", dst=daxa.PipelineStage.ALL_COMMANDS)
        self.call(cmd.write_timestamp, self.any("queries"), self.number(2), stage="transfer")
        value = struct("daxa_SamplerId a; daxa_ImageViewId b;")
        self.call(cmd.push_constant, self.call(value, a=self.any("sampler"), b=self.any("view"))[0])
