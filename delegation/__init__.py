"""Who belongs, what is being decided, and what each voter said: rankings and ballots."""
