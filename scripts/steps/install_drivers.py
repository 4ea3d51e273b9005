"""`daxa drivers install`, also for an environment that must not have that plugin."""

import sys

from project import run_main, use_drivers_plugin

from daxa_core import DaxaError


def main() -> None:
    use_drivers_plugin()
    from daxa_drivers._install import install

    try:
        install(sys.argv[1:], force=False)
    except DaxaError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    run_main(main)
