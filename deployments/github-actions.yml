# A nightly Faultcast run on GitHub Actions.
#
# 1. Copy this file to .github/workflows/faultcast.yml in your repository.
# 2. Set the repository variable FAULTCAST_PACKAGE to what pip should install: the address of your
#    clone of Faultcast, as git+https://HOST/PATH.git@COMMIT, or the path of a wheel.
#
# It follows the repository's own issues. To follow anything else, commit a faultcast.toml, and add
# its tokens to `env` below from the repository's secrets.
#
# The report is each run's artifact `report`. The warehouse, with the record of what was forecast on
# each night, lies in the repository under the ref refs/faultcast/warehouse. That is no branch, and
# a clone does not fetch it. Nothing else in the repository is written.
#
# Two more repository variables, each off unless set to true:
#
#   FAULTCAST_PAGES   Publishes the report on GitHub Pages, whose source must be GitHub Actions. This
#                     REPLACES any site that the repository has there, and a Pages site is usually
#                     public, even for a private repository.
#   FAULTCAST_PUBLIC  Lets a public repository run a faultcast.toml. Anyone can read its logs, its
#                     artifacts and the warehouse, so keep a private tracker in a private repository.
#
# What remains: GitHub turns off a public repository's schedule after 60 days without activity. Do
# not count on these runs as activity. Turn it on again under Actions; the warehouse is still there,
# and the next run catches up. `git push --mirror` from a plain clone would delete the ref.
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

env:
  WAREHOUSE_REF: refs/faultcast/warehouse

jobs:
  run:
    runs-on: ubuntu-latest
    timeout-minutes: 120
    outputs:
      restored: ${{ steps.restore.outputs.commit }}
      warehouse: ${{ steps.warehouse.outcome }}
      pages: ${{ steps.pages.outcome }}
    steps:
      - uses: actions/checkout@v6

      - name: Keep a private tracker out of a public repository
        env:
          IS_PRIVATE: ${{ github.event.repository.private }}
          FAULTCAST_PUBLIC: ${{ vars.FAULTCAST_PUBLIC }}
        run: |
          if [ -f faultcast.toml ] && [ "$IS_PRIVATE" != true ] && [ "$FAULTCAST_PUBLIC" != true ]; then
            echo "::error::This repository is public, so anyone could read the bugs that faultcast.toml names. If they are public too, set the repository variable FAULTCAST_PUBLIC to true."
            exit 1
          fi

      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"

      - name: Install Faultcast
        run: pip install "${FAULTCAST_PACKAGE:?Set the repository variable FAULTCAST_PACKAGE}"
        env:
          FAULTCAST_PACKAGE: ${{ vars.FAULTCAST_PACKAGE }}

      # If this fails, so does the job: a new warehouse must never take the place of the record.
      - name: Restore the warehouse
        id: restore
        shell: bash
        run: |
          listed=$(git ls-remote origin "$WAREHOUSE_REF")
          if [ -n "$listed" ]; then
            git fetch --quiet --depth 1 origin "$WAREHOUSE_REF"
            for part in $(git ls-tree --name-only FETCH_HEAD); do
              git cat-file blob "FETCH_HEAD:$part"
            done | tar -xzf -
            echo "commit=$(git rev-parse FETCH_HEAD)" >> "$GITHUB_OUTPUT"
          fi

      - name: Take over a warehouse that an earlier workflow left in the cache
        if: ${{ steps.restore.outputs.commit == '' }}
        uses: actions/cache/restore@v5
        with:
          path: warehouse
          key: faultcast-${{ github.run_id }}
          restore-keys: faultcast-

      - name: Pull, analyse and report
        id: faultcast
        timeout-minutes: 100  # less than the job's, so that an unfinished pull is still saved
        env:
          GITHUB_TOKEN: ${{ github.token }}
        run: |
          # The first night's settings are kept, so that a renamed repository stays one source.
          if [ ! -f faultcast.toml ] && [ -f faultcast-own-issues.toml ]; then
            cp faultcast-own-issues.toml faultcast.toml
          elif [ ! -f faultcast.toml ]; then
            faultcast init "$GITHUB_API_URL/repos/$GITHUB_REPOSITORY" --api-key-env GITHUB_TOKEN
            cp faultcast.toml faultcast-own-issues.toml
          fi
          # On Sundays everything is read again, to find issues that were deleted or transferred.
          if [ "$(date -u +%u)" = 7 ]; then
            faultcast run --backtest --full
          else
            faultcast run --backtest
          fi

      - name: Pack the warehouse, also after a failure, so that the next pull resumes
        id: pack
        if: ${{ !cancelled() && steps.faultcast.outcome != 'skipped' && hashFiles('warehouse/CURRENT') != '' }}
        shell: bash
        run: |
          shopt -s nullglob
          mkdir "$RUNNER_TEMP/parts"
          # GitHub refuses a file of over 100 MB.
          tar -czf - warehouse faultcast-own-issues.tom[l] | split -b 45m - "$RUNNER_TEMP/parts/warehouse.tar.gz."

      - name: Hand over the warehouse, and keep this night's copy for a month
        id: warehouse
        if: ${{ !cancelled() && steps.pack.outcome == 'success' }}
        uses: actions/upload-artifact@v7
        with:
          name: warehouse
          path: ${{ runner.temp }}/parts
          retention-days: 30
          overwrite: true

      - name: Hand over the report
        id: report
        if: ${{ !cancelled() && steps.faultcast.outcome != 'skipped' && hashFiles('report/index.html') != '' }}
        uses: actions/upload-artifact@v7
        with:
          name: report
          path: report
          retention-days: 30
          overwrite: true

      - name: Hand the report to Pages, if that was asked for
        id: pages
        if: ${{ !cancelled() && vars.FAULTCAST_PAGES == 'true' && steps.report.outcome == 'success' }}
        uses: actions/upload-pages-artifact@v5
        with:
          path: report

  # A job of its own, so that nothing that pip installed runs with the right to write.
  keep:
    needs: run
    if: ${{ !cancelled() && needs.run.outputs.warehouse == 'success' }}
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v6
      - uses: actions/download-artifact@v7
        with:
          name: warehouse
          path: ${{ runner.temp }}/parts

      # One commit without a parent, since the warehouse holds its own past. It replaces only the
      # commit that this run began with.
      - name: Keep the warehouse
        shell: bash
        env:
          RESTORED: ${{ needs.run.outputs.restored }}
        run: |
          tree=$(for part in "$RUNNER_TEMP"/parts/*; do
            printf '100644 blob %s\t%s\n' "$(git hash-object -w --no-filters "$part")" "${part##*/}"
          done | git mktree)
          commit=$(git -c user.name=Faultcast -c user.email=faultcast@example.invalid commit-tree -m "Keep the warehouse" "$tree")
          git push --quiet --force-with-lease="$WAREHOUSE_REF:$RESTORED" origin "$commit:$WAREHOUSE_REF"

  publish:
    needs: run
    if: ${{ !cancelled() && vars.FAULTCAST_PAGES == 'true' && needs.run.outputs.pages == 'success' }}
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
