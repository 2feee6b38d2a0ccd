"""Which jobs share a batch, with where and when left aside."""
