"""The translations, as committed."""

from pathlib import Path

from babel.messages.pofile import read_po

ROOT = Path(__file__).parents[2]


def catalogue_path(language, root=ROOT):
    return root / "liquidsite" / "locale" / language / "LC_MESSAGES" / "django.po"


def catalogue(language, root=ROOT):
    with catalogue_path(language, root).open("rb") as file:
        return read_po(file)


def forms(text):
    """A message's singular and plurals, or its only form."""
    return (text,) if isinstance(text, str) else tuple(text)


def pairs(language):
    """Each translated form with its English. Every plural is paired with the English plural."""
    return [
        (forms(message.id)[-1 if number else 0], translation)
        for message in catalogue(language)
        if message.id
        for number, translation in enumerate(forms(message.string))
    ]
