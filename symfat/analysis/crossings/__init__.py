"""The chance that a load passes a level."""
