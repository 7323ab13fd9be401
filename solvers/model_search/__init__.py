"""The search over the duration for any model. It knows no thresholds, and proves nothing."""
