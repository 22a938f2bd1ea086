"""The component-weighted SDE of Tamura and Yamada."""
