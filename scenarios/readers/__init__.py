"""Readers of users' own tables and arrays. Where a file is ambiguous, they stop and say why."""
