"""A frame, stream, path or Dask table as batches of raw columns."""
