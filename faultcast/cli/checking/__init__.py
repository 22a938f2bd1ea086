"""What `faultcast check` judges, and how."""
