site_name: Daxa for Python
theme:
  name: readthedocs

nav:
  - index.md
  - tutorial.md
  - debugging.md
  - gallery.md
  - The core:
      - resources.md
      - shared-files.md
      - commands.md
      - drawing.md
      - ordinary-shaders.md
      - queues.md
      - checks.md
      - guarantees.md
  - Shader languages:
      - compiling.md
      - glsl.md
      - hlsl.md
      - buffer-pointers.md
      - image-accessors.md
  - Plugins:
      - kernels.md
      - taskgraph.md
      - window.md
      - imgui.md
      - hot-reload.md
      - bindgroups.md
      - raytracing.md
  - Running and testing:
      - drivers.md
      - testing.md
      - performance.md
  - Writing a plugin:
      - plugin-tutorial.md
      - hooks.md
  - Reference:
      - api/core.md
      - api/plugins.md
      - api/authors.md
      - from-cpp.md
      - architecture.md

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            show_source: false
            show_root_heading: true
            show_bases: false
            show_labels: false
            show_if_no_docstring: true  # Or enums have no members, and records no fields.
            separate_signature: true
            show_signature_annotations: true
            inherited_members: true
            members_order: [__all__, source]
            filters: ["!^_"]
            merge_init_into_class: true
