"""The objective and the violations of a point, from the user's own objects."""
