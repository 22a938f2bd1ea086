# Deployments for a Prefect server of your own. On a machine where Faultcast is installed:
#
#   export FAULTCAST_CONFIG=/absolute/path/to/faultcast.toml
#   prefect work-pool create faultcast --type process
#   prefect deploy --all --prefect-file deployments/prefect.yaml
#   prefect worker start --pool faultcast --limit 1
#
# Parameters are stored in clear, so tokens go in the worker's environment or in Secret blocks.
# automation.py, beside this file, turns the flows' events into notifications.
name: faultcast
pull: []

definitions:
  shared: &shared
    work_pool:
      name: faultcast
    # Runs take turns at the warehouse's lock, which ends with its process. Set no limit here or on
    # the work pool: a run that is killed can keep its slot for ever, and no later night would run.
    concurrency_limit: null

deployments:
  - <<: *shared
    name: nightly
    entrypoint: faultcast.flows.nightly.nightly
    parameters:
      config_file: "{{ $FAULTCAST_CONFIG }}"
    schedules:
      - cron: "0 2 * * *"
        timezone: UTC

  - <<: *shared
    name: weekly-full
    entrypoint: faultcast.flows.nightly.nightly
    parameters:
      config_file: "{{ $FAULTCAST_CONFIG }}"
      full: true
    schedules:
      - cron: "0 4 * * 0"
        timezone: UTC

  # prefect deployment run faultcast-backfill/backfill -p source=NAME -p 'releases=["2.4"]'
  - <<: *shared
    name: backfill
    entrypoint: faultcast.flows.backfill.backfill
    parameters:
      config_file: "{{ $FAULTCAST_CONFIG }}"
