"""Loading any model, reading it as a program, and evaluating it at a point."""
