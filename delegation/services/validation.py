from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db.models import Model

from delegation.errors import InvalidError


def check_fields(instance: Model, *, exclude: tuple[str, ...] = ()) -> None:
    """Run a model's own field checks, and refuse with the first that fails."""
    try:
        instance.clean_fields(exclude=exclude)
    except ValidationError as error:
        field, messages = next(iter(error.message_dict.items()))
        raise InvalidError(
            messages[0], field=None if field == NON_FIELD_ERRORS else field
        ) from error
