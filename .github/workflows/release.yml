# On a tag such as v0.1.0: builds the command and a wheel for each platform, runs the main job with both, and drafts a release.
name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  platform:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { runner: ubuntu-22.04, name: linux-x86_64 }
          - { runner: ubuntu-22.04-arm, name: linux-arm64 }
          - { runner: macos-15, name: macos-arm64 }
          - { runner: macos-15-intel, name: macos-x86_64 }
          - { runner: windows-2022, name: windows-x86_64, ending: .exe, flags: -C target-feature=+crt-static }
    runs-on: ${{ matrix.runner }}
    env:
      RUSTFLAGS: ${{ matrix.flags }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: rustup update stable && cargo test --release --locked
      - name: Pack the command
        run: |
          mkdir dist rewild
          cp target/release/rewild${{ matrix.ending }} README.md LICENSE-* rewild
          rewild/rewild run examples/ferret.toml --out ferret-report
          if [ -n "${{ matrix.ending }}" ]; then 7z a dist/rewild-${{ matrix.name }}.zip rewild; else tar -czf dist/rewild-${{ matrix.name }}.tar.gz rewild; fi
          rm -r rewild target
      - uses: PyO3/maturin-action@v1
        with:
          args: --release --locked --out wheels
          manylinux: auto
      - name: Try the wheel
        run: |
          pip install wheels/*.whl && cp wheels/*.whl dist
          python -c "import rewild; print(rewild.run('examples/ferret.toml'))"
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.name }}
          path: dist

  sources:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: r-lib/actions/setup-r@v2
      - run: rustup update stable && pipx run maturin sdist --out dist && cd dist && ../bindings/r/build
      - uses: actions/upload-artifact@v4
        with:
          name: sources
          path: dist

  draft:
    if: startsWith(github.ref, 'refs/tags/')
    needs: [platform, sources]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          path: dist
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" dist/* --draft --repo "$GITHUB_REPOSITORY" --title "rewild $GITHUB_REF_NAME"
        env:
          GH_TOKEN: ${{ github.token }}
