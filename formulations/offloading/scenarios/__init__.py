"""The input: checked types and their files, random draws and surveys."""
