"""`python -m orsaflow`."""

from orsaflow.cli import main

if __name__ == "__main__":
    main()
