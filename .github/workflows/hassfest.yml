name: Hassfest

on:
  push:
    branches: [main]
  pull_request:
  schedule:
    - cron: "17 4 * * 1" # the rules change with Home Assistant
  workflow_call:

permissions:
  contents: read

jobs:
  hassfest:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v5
      # Hassfest reads the workspace, where the checkout has links. Give it what users get.
      - name: Replace the checkout's integration with the released one
        run: |
          scripts/release
          rm -r custom_components/pv_twin
          unzip -q dist/pv_twin.zip -d custom_components/pv_twin
      - uses: home-assistant/actions/hassfest@master
