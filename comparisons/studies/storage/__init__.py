"""Output folders, and the results stored in them."""
