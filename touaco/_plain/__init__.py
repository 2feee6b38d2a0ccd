"""The fast path for problems whose batches may run anywhere, as in the paper. It learns no rule."""
