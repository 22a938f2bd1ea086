"""The effort SDE, earned value and maintenance time of Sone, Tamura and Yamada (2019)."""
