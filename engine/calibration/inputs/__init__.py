"""From the user's arguments and data to a problem."""
