"""The input of the paper's problem: checked types, and their files."""
