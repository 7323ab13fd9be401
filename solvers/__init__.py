"""What finds an answer: for the paper's problem, for any model, or in a user's own function."""
