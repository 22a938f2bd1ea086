"""The SDE of Tamura and Yamada, weighted by components or by levels of severity."""
