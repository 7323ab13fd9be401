"""What users call: the public names, the functions behind them, and the command."""
