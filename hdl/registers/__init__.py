"""The register map, and all that is generated from it."""
