"""What stands behind a model: loading it, reading it as matrices, and judging a plan by it."""
