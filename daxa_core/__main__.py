"""`python -m daxa_core` is the `daxa` command."""

from ._cli import main

raise SystemExit(main())
