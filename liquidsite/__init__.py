"""The site's wiring: settings, routes, the worker, serving and the demo."""
