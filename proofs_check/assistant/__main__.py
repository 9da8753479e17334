"""For maintainers: `recheck` runs coqchk, and `pin` records named statements as audited."""

import argparse
import sys
from pathlib import Path

from proofs_check.assistant.build import LOAD_PATH, built, run
from proofs_check.assistant.development import Development
from theory.support.deadline import Deadline


def recheck(development: Development) -> bool:
    """Have Coq's stand-alone checker go over our compiled files and every library beneath them."""
    modules = [f"CSM.{Path(name).stem}" for name in development.sources]
    with built(development, Deadline()) as folder:
        is_accepted, output = run(["coqchk", "-silent", *LOAD_PATH, *modules], folder, Deadline())
    print(output + f"coqchk {'accepts' if is_accepted else 'rejects'} the {len(modules)} modules.")
    return is_accepted


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m proofs_check.assistant", description=__doc__)
    parser.add_argument("task", choices=["recheck", "pin"])
    parser.add_argument("names", nargs="*", help="for pin: the statements that were read again")
    arguments, development = parser.parse_args(), Development()
    if arguments.task == "recheck":
        sys.exit(not recheck(development))
    development.pin(arguments.names)
    if changed := development.unaudited():
        sys.exit(f"changed, and not pinned: {' '.join(changed)}")
