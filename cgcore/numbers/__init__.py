"""The number systems: what a scalar and a vector are, and how each system rounds."""
