"""The order of steps, as plain functions, and the thin Prefect flows over them."""
