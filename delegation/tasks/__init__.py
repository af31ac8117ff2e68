"""Celery tasks. Each takes ids and calls one service. Every module here is loaded."""
