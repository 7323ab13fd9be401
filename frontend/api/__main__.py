"""`python -m jotrd` is the `jotrd` command."""

from jotrd.frontend.cli import main

if __name__ == "__main__":
    main()
