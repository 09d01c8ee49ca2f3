"""The entry point. Ctrl-C ends it quietly even while the command line is still being imported."""

import sys


def main() -> None:
    try:
        from symfat.parallel import collect_garbage_seldom

        collect_garbage_seldom()
        from symfat import cli

        cli.main()
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
