"""A fictional cooperative to look around in. Everything in it is made through the services."""
