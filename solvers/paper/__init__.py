"""The paper's own methods: JOTRD, the greedy rule, exhaustive search and the baselines."""
