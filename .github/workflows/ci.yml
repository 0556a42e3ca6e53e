name: CI
on: [push, pull_request]
permissions:
  contents: read

jobs:
  make:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest]
        python: ["3.11", "3.13"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - run: |
          make serve &
          curl --fail --retry 120 --retry-delay 5 --retry-all-errors -o /dev/null http://127.0.0.1:5006/app
          kill %1
      - run: make test
      - if: matrix.os == 'ubuntu-latest' && matrix.python == '3.11'
        run: make lint

  windows:
    runs-on: windows-latest
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - run: |
          python -m venv .venv
          source .venv/Scripts/activate
          pip install .
          voterviz serve &
          curl --fail --retry 120 --retry-delay 5 --retry-all-errors -o /dev/null http://127.0.0.1:5006/app
          kill %1
      - run: |
          source .venv/Scripts/activate
          pip install -e ".[test]"
          playwright install chromium
          pytest

  image:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - run: docker compose -f deploy/compose.yaml up --build --wait
      - run: curl --fail --retry 10 --retry-all-errors -o /dev/null http://127.0.0.1:8080/app
