name: Test

on:
  push:
    branches: [main]
  pull_request:
  workflow_call:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
      - uses: astral-sh/setup-uv@v7
        with:
          cache-dependency-glob: requirements/*.txt
      - name: Install the oldest supported Python, Mosquitto and MicroPython
        run: |
          uv python install 3.11
          sudo apt-get update
          sudo apt-get install --yes mosquitto micropython
      - run: scripts/test
