# A nightly Faultcast run on GitHub Actions, with its report on GitHub Pages.
#
# 1. Copy this file to .github/workflows/faultcast.yml in your repository.
# 2. Set the repository variable FAULTCAST_PACKAGE to what pip should install: the address of your
#    clone of Faultcast, as git+https://HOST/PATH.git@COMMIT, or the path of a wheel.
# 3. In the repository's settings, under Pages, choose GitHub Actions as the source.
#
# It follows the repository's own issues. To follow anything else, commit a faultcast.toml, and add
# its tokens to `env` below from the repository's secrets.
#
# A Pages site is usually public, even for a private repository, and a pull request's workflows can
# read the cache. For a private tracker, use a private repository and drop the job `publish`.
name: Faultcast

on:
  schedule:
    - cron: "17 3 * * *"
  workflow_dispatch:

permissions:
  contents: read
  issues: read

# Each run goes on from the warehouse of the one before.
concurrency:
  group: faultcast

jobs:
  run:
    runs-on: ubuntu-latest
    timeout-minutes: 120
    outputs:
      report: ${{ steps.report.outcome }}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"

      - name: Install Faultcast
        run: pip install "${FAULTCAST_PACKAGE:?Set the repository variable FAULTCAST_PACKAGE}"
        env:
          FAULTCAST_PACKAGE: ${{ vars.FAULTCAST_PACKAGE }}

      # A cache never changes, so each run saves a new one and restores the newest.
      - name: Restore the warehouse
        uses: actions/cache/restore@v5
        with:
          path: warehouse
          key: faultcast-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: faultcast-

      - name: Pull, analyse and report
        timeout-minutes: 100  # less than the job's, so that an unfinished pull is still saved
        env:
          GITHUB_TOKEN: ${{ github.token }}
        run: |
          if [ ! -f faultcast.toml ]; then
            faultcast init "$GITHUB_API_URL/repos/$GITHUB_REPOSITORY" --api-key-env GITHUB_TOKEN
          fi
          # On Sundays everything is read again, to find issues that were deleted or transferred.
          if [ "$(date -u +%u)" = 7 ]; then
            faultcast run --backtest --full
          else
            faultcast run --backtest
          fi

      - name: Save the warehouse, also after a failure, so that the next pull resumes
        if: ${{ !cancelled() && hashFiles('warehouse/CURRENT') != '' }}
        uses: actions/cache/save@v5
        with:
          path: warehouse
          key: faultcast-${{ github.run_id }}-${{ github.run_attempt }}

      # GitHub drops a cache that is unused for a week. Bugs can be pulled again, but the record of
      # what was forecast on each night cannot.
      - name: Keep a copy of the warehouse
        if: ${{ !cancelled() && hashFiles('warehouse/CURRENT') != '' }}
        uses: actions/upload-artifact@v7
        with:
          name: warehouse
          path: warehouse
          retention-days: 30
          overwrite: true

      - name: Hand over the report
        id: report
        if: ${{ !cancelled() && hashFiles('report/index.html') != '' }}
        uses: actions/upload-pages-artifact@v5
        with:
          path: report

  publish:
    needs: run
    if: ${{ !cancelled() && needs.run.outputs.report == 'success' }}
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.pages.outputs.page_url }}
    steps:
      - id: pages
        uses: actions/deploy-pages@v5
