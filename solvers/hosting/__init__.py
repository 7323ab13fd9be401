"""Running a user's function, so that its failure is only a verdict."""
