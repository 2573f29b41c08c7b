"""Uncertain numbers, and the marks that tie them to the arguments of lifetimes."""
