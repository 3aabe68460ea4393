# Keraunic's deployments. `keraunic serve` registers them on a local server and runs a worker for them.
# On a server of your own: KERAUNIC_WORKSPACE=/path/to/workspace prefect deploy --all
name: keraunic

# The flows are installed with the package, so there is no code to fetch.
pull:
  - prefect.deployments.steps.set_working_directory:
      directory: .

definitions:
  work_pool: &work_pool
    name: keraunic
    job_variables:
      env:
        DO_NOT_TRACK: "1"
        PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY: "false"
        PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS: "false"

# No concurrency limit: the archive's lock makes runs take turns, and unlike a slot it is freed when its holder dies.
deployments:
  - name: nightly
    description: From the inbox to maps, design parameters and studies.
    entrypoint: keraunic.flows.nightly:nightly
    parameters:
      workspace: "{{ $KERAUNIC_WORKSPACE }}"
    schedules:
      - cron: "0 4 * * *"
        timezone: America/Bogota
    work_pool: *work_pool

  - name: monthly
    description: Find the sensors' site errors anew, from the latest reports.
    entrypoint: keraunic.flows.monthly:recalibrate
    parameters:
      workspace: "{{ $KERAUNIC_WORKSPACE }}"
    schedules:
      - cron: "0 6 1 * *"
        timezone: America/Bogota
    work_pool: *work_pool
