"""The input: checked types, random draws and file readers."""
