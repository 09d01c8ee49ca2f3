"""From a formula to source code: stable rewriting, lowering, and a folder for each target."""
