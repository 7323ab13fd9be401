"""`python -m jotrd` is the `jotrd` command."""

from jotrd.cli import main

if __name__ == "__main__":
    main()
