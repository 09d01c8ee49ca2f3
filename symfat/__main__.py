"""The entry point. Ctrl-C ends it quietly even while the command line is still being imported."""

import sys


def main() -> None:
    try:
        from symfat.deadline import own_this_process
        from symfat.parallel import collect_garbage_seldom

        own_this_process()
        collect_garbage_seldom()
        from symfat import cli

        cli.main()
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
