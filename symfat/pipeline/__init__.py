"""The stages of the work, as the command line and Python both use them."""

from symfat.pipeline.checking import check
from symfat.pipeline.evaluating import evaluate
from symfat.pipeline.generating import generate
from symfat.pipeline.running import run, write_report
from symfat.pipeline.verifying import verify

__all__ = ["check", "evaluate", "generate", "run", "verify", "write_report"]
