"""`python -m report` is another name for `python -m cglab`, which scripts may rely on."""

from cglab.cli import main

if __name__ == "__main__":
    main()
