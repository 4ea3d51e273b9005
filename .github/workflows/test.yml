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
