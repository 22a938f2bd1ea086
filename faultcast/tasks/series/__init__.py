"""The second stage: raw bugs and the rules become bugs, releases and weekly series."""
