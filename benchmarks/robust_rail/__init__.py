"""Sites on the public data of Robust-Rail, beside its evaluator and its solver."""
