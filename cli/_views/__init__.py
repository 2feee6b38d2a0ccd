"""What the commands show to people, a module for each thing shown."""
