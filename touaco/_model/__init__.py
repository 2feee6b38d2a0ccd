"""What a user states and gets, as frozen dataclasses that check themselves."""
