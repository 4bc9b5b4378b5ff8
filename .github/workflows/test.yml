# This workflow has been checked with actionlint, and has never been run. See docs/releasing.md.
name: Test and release

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-latest
    # scripts/test installs Debian's packages, and Debian's Blender in a root folder of its own.
    container:
      image: python:3.11-bookworm
      options: --init --shm-size=2g
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - name: Run the linters and the tests
        run: python scripts/test
      - name: Run the self-test
        if: ${{ !cancelled() }}
        run: .venvs/bpy-4.5/bin/python -m classic_shading selftest --out out/selftest
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: results-linux
          path: out

  windows-and-macos:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: windows-latest, python: .venvs/bpy-4.5/Scripts/python }
          - { os: macos-latest, python: .venvs/bpy-4.5/bin/python }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      # These runners may have no graphics driver that EEVEE can use, so only Cycles must pass.
      - name: Run the linters and the quick tests
        run: python scripts/test --quick
      - name: Run the tests of the file formats, the reference and the store's zip
        if: ${{ !cancelled() }}
        run: >-
          python scripts/test --bpy 4.5
          tests/formats tests/reference tests/commands/test_store_zip.py
      - name: Run the self-test in Cycles
        if: ${{ !cancelled() }}
        run: ${{ matrix.python }} -m classic_shading selftest --engines cycles --out out/cycles
      - name: Try the self-test in EEVEE
        if: ${{ !cancelled() }}
        continue-on-error: true
        run: ${{ matrix.python }} -m classic_shading selftest --engines eevee --out out/eevee
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: results-${{ matrix.os }}
          path: out

  zips:
    if: github.ref_type == 'tag'
    needs: [linux, windows-and-macos]
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Build both zips and the wheel
        run: |
          python scripts/build_extension.py
          python scripts/build_extension.py --store
          python -m pip wheel --no-deps --wheel-dir dist .
      - name: Check that the tag names this version
        run: test -f "dist/classic_shading-${GITHUB_REF_NAME#v}.zip"
      - uses: actions/upload-artifact@v4
        with:
          name: classic-shading-${{ github.ref_name }}
          path: dist
