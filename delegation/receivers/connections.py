from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.backends.signals import connection_created
from django.dispatch import receiver

from delegation.transfer import tune_connection


@receiver(connection_created)
def tune(*, connection: BaseDatabaseWrapper, **_signal: object) -> None:
    tune_connection(connection)
