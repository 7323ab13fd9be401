"""A problem with its own data: any dict of numbers as the instance, and any named variables."""
