"""What every stage needs to run: batches, fingerprints, seeds and the ledger of runs."""
