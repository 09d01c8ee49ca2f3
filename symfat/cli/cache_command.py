"""`symfat cache`: what the cache holds, and clearing it."""

from typing import Annotated

import typer

from symfat import cache
from symfat.cli.output import AsJson, paragraph, print_json, say
from symfat.errors import InputError, unknown

app = typer.Typer()


@app.command("cache")
def cache_(
    action: Annotated[str, typer.Argument(metavar="[show|clear]", help="What to do.")] = "show",
    clear: Annotated[bool, typer.Option("--clear", help="The same as the action clear.")] = False,
    as_json: AsJson = False,
) -> None:
    """Show the stored results and compiled libraries, or clear them."""
    if action not in ("show", "clear"):
        raise unknown("action", action, ("show", "clear"))
    folder, limit = cache.chosen_directory(), cache.size_limit()
    removed = [entry for entry in cache.entries(folder) if (clear or action == "clear") and cache.remove(entry)]
    entries = cache.entries(folder)
    if (clear or action == "clear") and entries and not removed:
        raise InputError(f"Nothing in {folder} could be removed. Check its permissions.")
    results, libraries = (sum(entry.kind == kind for entry in entries) for kind in ("result", "library"))
    size, is_used = sum(entry.size for entry in entries), next(cache.directories()) == folder
    if as_json:
        counts = {"results": results, "libraries": libraries, "removed": len(removed)}
        print_json({"folder": str(folder), "used": is_used, **counts, "bytes": size, "limit_bytes": limit})
        return
    if clear or action == "clear":
        say(f"Removed {len(removed):,} files, {sum(entry.size for entry in removed) / 1e6:.1f} MB.")
    say(f"folder     {folder}\nresults    {results:,}\nlibraries  {libraries:,}")
    say(f"size       {size / 1e6:.1f} MB, of at most {limit / 1e6:g} MB")
    if not is_used:
        paragraph(
            "This folder is not used, so nothing is kept between runs. It must be yours, and nobody else may be able "
            "to write to it. Mend that, or set SYMFAT_CACHE to another folder."
        )
