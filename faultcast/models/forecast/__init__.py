"""Faultcast's own forecaster: it learns from how a source's earlier releases went on."""
