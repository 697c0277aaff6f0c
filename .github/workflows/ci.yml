name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
      - run: rustup target add thumbv7em-none-eabi i686-unknown-linux-gnu
      - run: .ci/run

  other-systems:
    strategy:
      matrix:
        os: [macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      # The transcripts of the command use bash and GNU's tools.
      - if: runner.os == 'macOS'
        run: |
          brew install bash coreutils findutils gnu-sed grep
          for tool in coreutils findutils gnu-sed grep; do echo "$(brew --prefix $tool)/libexec/gnubin"; done >> "$GITHUB_PATH"
      - run: cargo test --locked --all-features

  other-processors:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - run: >-
          rustup target add thumbv7em-none-eabi thumbv6m-none-eabi wasm32-unknown-unknown i686-unknown-linux-gnu
          aarch64-unknown-linux-gnu x86_64-pc-windows-gnu aarch64-apple-darwin
      - run: .ci/targets

  oldest-rust:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.89 --profile minimal
      - run: cargo +1.89 check --locked --all-features
