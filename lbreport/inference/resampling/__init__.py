"""Bootstraps: how replicates are drawn, refitted and turned into intervals."""
