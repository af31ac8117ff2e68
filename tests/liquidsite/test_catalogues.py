"""Where one of these fails, run `make messages` and translate what it adds."""

import gettext
import re
import shutil

import pytest
from django.conf import settings
from django.core.management import call_command

from tests.support.catalogues import ROOT, catalogue, catalogue_path, forms, pairs
from tests.support.needs import program

LANGUAGES = [code for code, _name in settings.LANGUAGES if code != "en"]
PLACEHOLDER_OR_TAG = re.compile(r"%\(\w+\)[sd]|%%|\{\w+\}|<[^>]+>")
each_language = pytest.mark.parametrize("language", LANGUAGES)


def keys(messages):
    return {(message.context, message.id) for message in messages if message.id}


def test_the_catalogues_hold_exactly_the_messages_of_the_source(tmp_path, monkeypatch, settings):
    program("xgettext")
    for folder in ("liquidsite", "delegation", "tally", "templates"):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("*.pyc"))
    settings.LOCALE_PATHS = [tmp_path / "liquidsite" / "locale"]
    monkeypatch.chdir(tmp_path)
    for language in LANGUAGES:
        catalogue_path(language, tmp_path).unlink()

    call_command("makemessages", locale=LANGUAGES, verbosity=0)

    for language in LANGUAGES:
        assert keys(catalogue(language)) == keys(catalogue(language, tmp_path))
        assert "POT-Creation-Date" not in catalogue_path(language, tmp_path).read_text("utf-8")


@each_language
def test_no_message_is_untranslated_fuzzy_or_obsolete(language):
    messages = catalogue(language)

    assert [english for english, translation in pairs(language) if not translation] == []
    assert [message.id for message in messages if message.fuzzy] == []
    assert list(messages.obsolete) == []


@each_language
def test_a_translation_keeps_the_placeholders_and_the_markup(language):
    def parts(text):
        return sorted(PLACEHOLDER_OR_TAG.findall(text))

    assert [pair for pair in pairs(language) if parts(pair[0]) != parts(pair[1])] == []


@each_language
def test_no_translation_can_end_an_attribute_or_a_mail_subject(language):
    def breaks(text):
        return text.count('"'), text.count("\n")

    assert [pair for pair in pairs(language) if breaks(pair[0]) != breaks(pair[1])] == []


@each_language
def test_the_compiled_catalogue_says_what_its_source_says(language):
    with catalogue_path(language).with_suffix(".mo").open("rb") as file:
        compiled = gettext.GNUTranslations(file)._catalog
    del compiled[""]

    expected = {}
    for message in filter(lambda message: message.id, catalogue(language)):
        key = "\x04".join(filter(None, [message.context, forms(message.id)[0]]))
        for number, translation in enumerate(forms(message.string)):
            expected[(key, number) if message.pluralizable else key] = translation
    assert compiled == expected


@pytest.mark.parametrize(
    "slip",
    [
        pytest.param(r"(?i)\b(du|dich|dir|dein\w*)\b", id="the informal address"),
        pytest.param(r"”|(^|\s)“", id="English quotation marks"),
        pytest.param(r"(\d|\)s) ?%(?!\()", id="a percent sign without a no-break space"),
        pytest.param(r"Delegierte[nr]?\b|Wähler|Organisator", id="a word outside the glossary"),
    ],
)
def test_the_german_avoids(slip):
    assert [german for _english, german in pairs("de") if re.search(slip, german)] == []
