from django.dispatch import receiver

from delegation.services.tokens import delete_tokens_of
from delegation.signals import voter_erased


@receiver(voter_erased)
def delete_tokens(*, voter_id: int, **_signal: object) -> None:
    delete_tokens_of(voter_id)
