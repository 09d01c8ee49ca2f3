"""One reader for every table, as people and spreadsheets really save them."""
