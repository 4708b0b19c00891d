"""Mesh files in and out, with meshio."""
