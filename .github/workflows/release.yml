name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  test:
    uses: ./.github/workflows/test.yml
  hassfest:
    uses: ./.github/workflows/hassfest.yml
  release:
    needs: [test, hassfest]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v5
      - uses: astral-sh/setup-uv@v7
        with:
          enable-cache: false
      - name: Check that the tag is the manifest's version
        run: test "$GITHUB_REF_NAME" = "v$(jq --raw-output .version custom_components/pv_twin/manifest.json)"
      - run: scripts/release
      - run: uv build
      - name: Publish
        run: gh release create "$GITHUB_REF_NAME" --generate-notes dist/pv_twin.zip dist/*.whl dist/*.tar.gz
        env:
          GH_TOKEN: ${{ github.token }}
