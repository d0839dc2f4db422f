name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  build:
    strategy:
      matrix:
        include:
          # The oldest runner, so that the binary asks for the oldest glibc.
          - { os: ubuntu-22.04, name: linux-x86_64, program: quaternia }
          - { os: macos-latest, name: macos-arm64, program: quaternia }
          - { os: windows-latest, name: windows-x86_64, program: quaternia.exe }
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.95 --profile minimal && rustup default 1.95
      - run: cargo build --locked --release
      - run: target/release/${{ matrix.program }} sample skull --time 1
      - name: Pack
        run: |
          folder="quaternia-$GITHUB_REF_NAME-${{ matrix.name }}"
          mkdir "$folder" packed
          cp target/release/${{ matrix.program }} README.md LICENSE-* "$folder"
          if [ "$RUNNER_OS" = Windows ]; then 7z a "packed/$folder.zip" "$folder"; else tar czf "packed/$folder.tar.gz" "$folder"; fi
      - uses: actions/upload-artifact@v4
        with: { name: "${{ matrix.name }}", path: packed/* }

  publish:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    env:
      GH_TOKEN: ${{ github.token }}
      GH_REPO: ${{ github.repository }}
    steps:
      - uses: actions/download-artifact@v4
        with: { path: packed, merge-multiple: true }
      - run: gh release view "$GITHUB_REF_NAME" || gh release create "$GITHUB_REF_NAME" --verify-tag --generate-notes
      - run: gh release upload "$GITHUB_REF_NAME" packed/* --clobber
