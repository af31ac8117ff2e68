"""The HTTP API for voting, results and audits."""
