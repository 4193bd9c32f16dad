# Tests a tagged version, builds everything that can be installed, and attaches it to a draft release.
# It publishes nothing to npm or PyPI.
name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    # The tests install Debian's packages, of which Ubuntu has Chromium and Firefox only as snaps.
    container: rust:1.95-bookworm
    steps:
      - uses: actions/checkout@v6
      - run: rustup component add clippy rustfmt
      - run: scripts/test.sh
      - name: Keep the site and the npm package that were tested
        run: |
          mkdir release
          tar -czf release/schemant-site.tar.gz -C dist .
          cp target/packages/*.tgz release
      - uses: actions/upload-artifact@v6
        with:
          name: web
          path: release

  command:
    needs: test
    strategy:
      matrix:
        include:
          - { os: ubuntu-latest, target: x86_64-unknown-linux-gnu }
          - { os: ubuntu-24.04-arm, target: aarch64-unknown-linux-gnu }
          - { os: macos-latest, target: aarch64-apple-darwin }
          - { os: macos-latest, target: x86_64-apple-darwin }
          - { os: windows-latest, target: x86_64-pc-windows-msvc }
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v6
      # On Linux this builds against an old C library, so the result runs on older systems too.
      - uses: PyO3/maturin-action@v1
        with:
          rust-toolchain: "1.95"
          target: ${{ matrix.target }}
          manylinux: auto
          args: --release --locked --out wheel
      - name: Pack the wheel's command on its own
        shell: bash
        run: |
          mkdir release
          cp wheel/*.whl release
          python -m zipfile -e wheel/*.whl unpacked
          chmod +x unpacked/*.data/scripts/*
          cp LICENSE unpacked/*.data/scripts
          tar -czf release/schemant-${{ matrix.target }}.tar.gz -C unpacked/*.data/scripts .
      - uses: actions/upload-artifact@v6
        with:
          name: ${{ matrix.target }}
          path: release

  draft:
    needs: command
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v7
        with:
          path: release
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" release/* --draft --generate-notes --repo "$GITHUB_REPOSITORY"
        env:
          GH_TOKEN: ${{ github.token }}
