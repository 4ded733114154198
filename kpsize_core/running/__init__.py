"""Running notebooks: one at a time, in batches, and on a Dask cluster."""
