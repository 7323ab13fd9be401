"""`python -m jotrd` is the `jotrd` command."""

import sys

from jotrd.basics.user_folders import hide_from_libraries

if __name__ == "__main__":
    if not sys.flags.safe_path:
        hide_from_libraries(sys.path[0])  # `-m` puts the working folder there.
    from jotrd.frontend.cli import main

    main()
