"""A model at one duration as plain matrices, which are scaled, solved and checked here."""
