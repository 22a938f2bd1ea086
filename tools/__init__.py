"""Programs for working on Faultcast. They are not installed with it."""
