"""The engine behind a model: it loads and builds the model, solves it, and evaluates answers."""
