"""Many runs on a Dask cluster: planning, storing, resuming and comparing them."""
