"""Cython bindings of the C core: they own its memory and run its loops without the GIL."""
