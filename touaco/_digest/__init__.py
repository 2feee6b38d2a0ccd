"""What people are told of one plan, as plain data: its batches, its steps and its bill."""
