"""Builds the package: reads the public headers, writes the modules, and packs them for pip."""
