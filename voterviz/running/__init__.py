"""Running a plan from a script: on threads or a Dask cluster, and with checkpoints."""
