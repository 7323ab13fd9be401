"""The bottom LP at many durations at once, scaled for HiGHS."""
