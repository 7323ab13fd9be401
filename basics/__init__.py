"""What knows nothing of radios: errors, limits, files, tables, kernels and workers."""
