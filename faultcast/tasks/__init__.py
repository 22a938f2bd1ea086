"""Pipeline steps: read the warehouse, call a model or a connector, write tables."""
