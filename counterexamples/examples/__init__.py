"""The nine counterexamples, one a module."""
