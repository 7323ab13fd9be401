"""The problems on a `Scenario`: the paper's own, and its variants."""
