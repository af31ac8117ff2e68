"""The HTTP API. Part of `settings`."""

API_APPS = ["rest_framework"]
