"""The HTTP API for groups, issues and people, and what all of its routes share."""
