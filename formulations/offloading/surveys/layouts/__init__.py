"""The layouts of surveys: lists, matrices and arrays, each read into the same links."""
