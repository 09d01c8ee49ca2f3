"""The stages of the work, as the command line and Python both use them."""

from symfat.pipeline.auditing import audit
from symfat.pipeline.checking import check
from symfat.pipeline.evaluating import evaluate
from symfat.pipeline.generating import generate
from symfat.pipeline.lambdifying import lambdify
from symfat.pipeline.running import run, write_report
from symfat.pipeline.verifying import verify

__all__ = ["audit", "check", "evaluate", "generate", "lambdify", "run", "verify", "write_report"]
