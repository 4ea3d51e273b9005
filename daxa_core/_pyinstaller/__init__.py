"""Hooks that PyInstaller finds by an entry point, so that a frozen program works as it is."""

from pathlib import Path


def hook_folders() -> list[str]:
    return [str(Path(__file__).parent)]
