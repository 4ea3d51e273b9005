name: Test

on: [push, pull_request]

permissions:
  contents: read

jobs:
  debian:
    runs-on: ubuntu-latest
    # Debian, because Ubuntu has no package with SwiftShader in it.
    container: python:${{ matrix.image }}
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        image: ["3.10-bookworm", "3.13-trixie"]
    steps:
      - uses: actions/checkout@v4
      - run: scripts/demo
      - run: scripts/test

  # These runners have no Vulkan driver, so they install and compile. The jobs have not run yet.
  compile:
    runs-on: ${{ matrix.system }}
    timeout-minutes: 15
    strategy:
      fail-fast: false
      matrix:
        system: [windows-latest, macos-14, macos-latest]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: python -m pip install -r requirements/wheels.txt
      - run: python scripts/steps/install_packages.py --wheels dist all
      - run: python tests/matrix/programs/compile_both.py
