import re

import polib
import pytest
from django.utils import translation

from settlement.log.events import EVENT_TYPES
from settlement.protocol.active import following, regime_named
from tests.support.catalogue import (
    PANAMAS_WORDS,
    PO,
    URUGUAYAN_PO,
    key,
    overriding,
    shared_messages,
    source_messages,
    translations,
)

CATALOGUE, URUGUAYAN = polib.pofile(PO), polib.pofile(URUGUAYAN_PO)


def in_panamas_words(catalogue):
    return {key(entry) for entry in catalogue if any(map(PANAMAS_WORDS.search, translations(entry)))}


def said(entry):
    context = [entry.msgctxt] if entry.msgctxt else []
    if entry.msgid_plural:
        translate = translation.npgettext if context else translation.ngettext
        return [translate(*context, entry.msgid, entry.msgid_plural, count) for count in (1, 2)]
    return [(translation.pgettext if context else translation.gettext)(*context, entry.msgid)]


def test_every_message_is_in_spanish_and_none_is_left_over():
    translated = set(map(key, CATALOGUE.translated_entries()))
    assert translated == set(source_messages())


def test_translations_keep_their_placeholders():
    def placeholders(text):
        return set(re.findall(r"%(?:\(\w+\))?[sd]|\{\w*\}", text))

    for entry in [*CATALOGUE, *URUGUAYAN]:
        assert placeholders(translations(entry)[-1]) == placeholders(entry.msgid_plural or entry.msgid), entry.msgid


def test_uruguay_rewords_what_it_shows_in_panamas_words_and_no_entry_is_left_over():
    needed = (in_panamas_words(CATALOGUE) & shared_messages()) | overriding(CATALOGUE)
    assert set(map(key, URUGUAYAN.translated_entries())) == needed
    assert in_panamas_words(URUGUAYAN) == set()


def test_an_entry_repeated_to_override_a_library_says_what_the_spanish_does():
    spanish, reworded = {key(entry): translations(entry) for entry in CATALOGUE}, in_panamas_words(CATALOGUE)
    repeated = {key(entry): translations(entry) for entry in URUGUAYAN if key(entry) not in reworded}
    assert repeated == {message: spanish[message] for message in repeated}


def test_uruguay_reads_its_own_entries_then_our_spanish_and_never_a_librarys_instead():
    entries = {key(entry): entry for entry in [*CATALOGUE, *URUGUAYAN]}.values()
    with translation.override("es"), following(regime_named("uruguay")):
        assert [entry.msgid for entry in entries if said(entry) != translations(entry)] == []


@pytest.mark.parametrize(("language", "words"), [("es", ["RUT", "RUC", "RUT", "RUC"]), ("en", ["tax id"] * 4)])
def test_a_regimes_words_last_while_it_is_followed_and_leave_english_alone(language, words):
    with translation.override(language):
        with following(regime_named("uruguay")):
            heard = [translation.gettext("tax id")]
            with following(regime_named("panama")):
                heard.append(translation.gettext("tax id"))
            heard.append(translation.gettext("tax id"))
        assert [*heard, translation.gettext("tax id")] == words


@pytest.mark.parametrize(("path", "catalogue"), [(PO, CATALOGUE), (URUGUAYAN_PO, URUGUAYAN)], ids=["es", "es_UY"])
def test_the_compiled_catalogue_is_current(path, catalogue):
    def texts(entries):
        return {(entry.msgctxt, entry.msgid): translations(entry) for entry in entries}

    assert texts(polib.mofile(str(path.with_suffix(".mo")))) == texts(catalogue)


def test_every_kind_of_event_has_a_name_to_show():
    kinds = [kind for kind in EVENT_TYPES.values() if not kind.__subclasses__() and "tests" not in kind.__module__]
    assert [kind.__name__ for kind in kinds if not hasattr(kind, "title")] == []
