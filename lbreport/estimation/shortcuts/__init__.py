"""Quicker solutions for special cases. Each gives what the general search would."""
