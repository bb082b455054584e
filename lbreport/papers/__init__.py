"""Other people's tables of fits, and whether a family is new."""
