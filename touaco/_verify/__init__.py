"""The verifier. It shares nothing with a solver but the model."""
