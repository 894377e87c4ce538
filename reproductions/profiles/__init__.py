"""Performance profiles, for anyone's results."""
