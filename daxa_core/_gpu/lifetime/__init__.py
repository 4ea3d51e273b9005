"""When a native object may go. The whole core uses these words, and only in these senses:

- **hold** and **release**: count one more, or one fewer, user of an object.
- **free**: what happens when the last hold is released. The native object and its memory go.
- **retire**: the owner releases its hold, after each open recording and each busy queue has
  taken one. The object is so freed once no command can use it.
- **destroy**: what a user does to an id, which dies at once while its object is retired. It is
  also the name of the Vulkan calls that freeing makes.
"""
