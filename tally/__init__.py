"""What the rankings and ballots add up to: assignments, snapshots and results."""
