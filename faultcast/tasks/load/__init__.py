"""The first stage: what a connector brought is stored as raw bugs, with its progress."""
