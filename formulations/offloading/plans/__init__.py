"""Plans, and the judge that decides what they are worth."""
