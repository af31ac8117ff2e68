"""Where one vote goes, for people: `tracing` sums it up, `picture` and `sentences` tell it."""
