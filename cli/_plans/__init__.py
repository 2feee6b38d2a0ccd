"""The plans that a command is given or writes: choosing, comparing and keeping them."""
