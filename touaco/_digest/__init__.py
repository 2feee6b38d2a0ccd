"""What people are told of one plan, as plain data: its batches, the shift's tasks and its bill."""
