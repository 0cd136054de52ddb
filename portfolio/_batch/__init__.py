"""Queries as JSON, one at a time or many on a pool of workers or a Dask cluster."""
