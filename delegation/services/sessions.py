from django.contrib.sessions.models import Session
from django.utils import timezone

SESSIONS_PER_SWEEP = 500  # so that voters never wait long for SQLite's write lock


def delete_expired_sessions() -> None:
    """Each request for a code makes one, which holds the address typed in, even a stranger's."""
    expired = Session.objects.filter(expire_date__lt=timezone.now())
    if keys := list(expired.values_list("pk", flat=True)[:SESSIONS_PER_SWEEP]):
        expired.filter(pk__in=keys).delete()
