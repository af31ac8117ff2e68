"""Reactions to signals. Each calls one service. Every module here is loaded."""
