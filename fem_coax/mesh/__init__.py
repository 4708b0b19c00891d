"""Unstructured meshes as plain arrays: checked, recognised, refined and generated.

A point of the plane is the complex number x + iy throughout.
"""
