name: Archives

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  archive:
    strategy:
      fail-fast: false
      matrix:
        # The oldest Ubuntu on offer, so that the bundles run on older C libraries too.
        runner: [ubuntu-22.04, windows-latest, macos-latest, macos-15-intel]
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.95 --profile minimal
      - run: rustup default 1.95
      - if: runner.os == 'Linux'
        run: sudo apt-get update && sudo apt-get install -y libasound2-dev libjack-jackd2-dev
      - run: cargo test --locked -p periphon-dsp -p periphon-io -p periphon-stages -p periphon -p periphon-concert
      - run: cargo xtask package
      # On the very bundles that are in the archive.
      - run: cargo test --locked -p periphon-test-host --test bundles --test link --test scene
      - uses: actions/upload-artifact@v4
        with:
          name: periphon-${{ runner.os }}-${{ runner.arch }}
          path: |
            target/package/*.tar.xz
            target/package/*.zip
          if-no-files-found: error
