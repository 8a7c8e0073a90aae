# Checked with actionlint, but not yet run on GitHub.
name: Checks

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  checks:
    name: ${{ matrix.name }}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        include:
          - { name: Linux, os: ubuntu-24.04, python: "3.13", run: .ci/run }
          - { name: Lowest versions, os: ubuntu-24.04, python: "3.11", run: python .ci/lowest.py ../lowest -q }
          - { name: macOS, os: macos-15, python: "3.13", run: python run.py test -q }
          - { name: Windows, os: windows-2025, python: "3.13", run: python run.py test -q }
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
          cache: pip
      - name: Keep the encoders between runs
        uses: actions/cache@v4
        with:
          path: ~/.cache/huggingface/hub
          key: encoders-${{ runner.os }}-${{ hashFiles('spcmfh_app/encoders/dinov2.py', 'spcmfh_app/encoders/minilm.py') }}
      - name: Install micromamba, for PostgreSQL and an old SQLite
        if: runner.os == 'Linux'
        uses: mamba-org/setup-micromamba@v2
      - name: Install system packages
        if: runner.os == 'Linux'
        run: .ci/system-packages
      - name: Check
        run: ${{ matrix.run }}
