"""Running experiments on local cores or a Dask cluster, and packing them as archives."""
