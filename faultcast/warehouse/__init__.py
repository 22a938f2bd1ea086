"""The Parquet store, the schemas of its tables and the SQL that builds them."""
