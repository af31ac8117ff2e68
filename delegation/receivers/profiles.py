from django.dispatch import receiver

from delegation.services.profiles import forget_profiles
from delegation.signals import voter_erased


@receiver(voter_erased)
def forget_erased_voters_profiles(*, voter_id: int, **_signal: object) -> None:
    forget_profiles(voter_id)
