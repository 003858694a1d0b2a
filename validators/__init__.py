"""Turn a replay into a verdict: the violations, and the objective counted afresh."""
