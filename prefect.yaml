# The quarterly deployment, for a team's own Prefect server. `orsaflow serve` needs no such file.
# Install orsaflow where the worker runs, then:
#   prefect work-pool create orsaflow --type process
#   prefect deploy --param study=/path/to/study.yaml --param home=/path/to/orsa
#   prefect worker start --pool orsaflow
name: orsaflow

# The code is installed, so there is nothing to fetch.
pull:
  - prefect.deployments.steps.set_working_directory:
      directory: .

deployments:
  - name: quarterly
    description: Values the last quarter-end before the scheduled time, unless it is given a date.
    entrypoint: orsaflow.flows.quarterly:quarterly
    parameters:
      study: study.yaml
    schedules:
      - cron: 0 6 15 1,4,7,10 *
        timezone: Europe/Brussels
        slug: quarterly
    concurrency_limit:
      limit: 1
      collision_strategy: ENQUEUE
    work_pool:
      name: orsaflow
      job_variables:
        env:
          DO_NOT_TRACK: "1"
          GX_ANALYTICS_ENABLED: "false"
          PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY: "false"
          PREFECT_SERVER_ANALYTICS_ENABLED: "false"
          PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT: "false"
          PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS: "false"
