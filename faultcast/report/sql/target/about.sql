{listed_targets}
