"""What this app announces. Each is sent inside the transaction that made the change."""

from django.dispatch import Signal

issues_changed = Signal()  # some issue's revision has gone up
voter_erased = Signal()  # voter_id
