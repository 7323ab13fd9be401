"""What a problem is, and what an answer to it is worth. Nothing here calls a solver."""
