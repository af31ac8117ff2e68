from django.dispatch import receiver

from delegation.services.corrections import forget_reasons
from delegation.signals import voter_erased


@receiver(voter_erased)
def erase_reasons(*, voter_id: int, **_signal: object) -> None:
    forget_reasons(voter_id=voter_id)
