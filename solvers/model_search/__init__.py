"""The search over the outer scalar of any model, such as the duration. It proves nothing."""
