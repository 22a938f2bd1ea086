"""The Python API. Import its names from `faultcast` itself."""
