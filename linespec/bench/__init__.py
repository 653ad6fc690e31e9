"""The benchmark: study -> seeded trial -> method -> row -> shard -> table -> figure, claim, report."""
