name: Book

on:
  push:
    branches: [main]
  pull_request:
  schedule:
    - cron: "17 5 * * 1" # weekly, on the newest and the lowest dependencies
  workflow_dispatch:

permissions:
  contents: read

env:
  # Chapters and tests run side by side, so each process keeps to one thread.
  OMP_NUM_THREADS: 1
  OPENBLAS_NUM_THREADS: 1

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0 # the released chapters are read from the history
          persist-credentials: false
      - uses: actions/setup-python@v7
        with:
          python-version: ${{ github.event_name == 'schedule' && '3.13' || '3.11' }}
      - name: Pin the newest dependencies
        if: github.event_name == 'schedule'
        run: |
          python -m pip install uv
          python -m tools.lock --any-wheels
      - name: Run every check
        run: bash .ci/run
        env:
          # The pages offer Binder only for a repository that it can reach.
          BOOK_REPOSITORY_VISIBILITY: ${{ github.event.repository.visibility }}
      - name: Put the PDF beside the pages
        run: cp _build/book.pdf _build/html/
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html

  without-make:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: windows-latest, python: "3.13", run: '.venv\Scripts\python' }
          - { os: macos-latest, python: "3.12", run: .venv/bin/python }
          - { os: macos-15-intel, python: "3.11", run: .venv/bin/python }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-python@v7
        with:
          python-version: ${{ matrix.python }}
      # One command a step, since PowerShell goes on after a failure.
      - run: python -m venv .venv
      - run: ${{ matrix.run }} -m pip install -c requirements.lock -e ".[book]"
      - run: ${{ matrix.run }} -m tools.book
      - run: ${{ matrix.run }} -m pip install -c requirements.lock -e ".[test]"
      - run: ${{ matrix.run }} -m pytest -n auto
      - run: ${{ matrix.run }} -m pytest --nbval --nbval-current-env --ignore=book/flexbook book

  lowest:
    if: github.event_name == 'schedule' || github.event_name == 'workflow_dispatch'
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      # Without PyPSA, which would raise the bounds: it needs pandas 3.
      - name: Install the library's dependencies at their lower bounds
        run: |
          python -m tools.lock --lowest > lowest.txt
          python -m pip install -r lowest.txt -e ".[book]" hypothesis pytest pytest-xdist
      - name: Test the library
        run: python -m pytest -q -n auto flexlib tests/{cli,designs,extensions,figures,grid,inputs,paper,readers,solving,study}

  publish:
    if: github.ref == 'refs/heads/main' && github.event_name != 'schedule'
    needs: check
    runs-on: ubuntu-latest
    concurrency: pages
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - id: deploy
        uses: actions/deploy-pages@v5
