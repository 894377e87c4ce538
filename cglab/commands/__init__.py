"""One module for each command. They import the numerical packages only when run, which keeps `--help` quick."""
