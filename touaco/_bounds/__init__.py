"""What no schedule can do: bounds on time and cost, and reasons why none exists."""
