import gettext

import polib
import pytest

from portal.language.catalogue import compiled
from portal.language.checking import problems, update
from portal.language.extracting import Message, in_code, in_template

HEAD = 'msgid ""\nmsgstr "Content-Type: text/plain; charset=UTF-8\\n"\n\n'
GREETING = Message("Hello, %(name)s")
ROWS = Message("%(count)d row", plural="%(count)d rows")


def catalogue(text):
    return polib.pofile(HEAD + text)


@pytest.mark.parametrize(
    ("entry", "problem"),
    [
        ("", "has no translation"),
        ('msgid "Hello, %(name)s"\nmsgstr ""', "has no translation"),
        ('#, fuzzy\nmsgid "Hello, %(name)s"\nmsgstr "Ciao, %(name)s"', "is fuzzy"),
        ('msgid "Hello, %(name)s"\nmsgstr "Ciao, %(nome)s"', "has the placeholders"),
        ('msgid "Hello, %(name)s"\nmsgstr "Ciao, %(name)d"', "has the placeholders"),
        ('msgid "Hello, %(name)s"\nmsgstr "Ciao al 100%, %(name)s"', "has the placeholders"),
        ('msgid "Hello, %(name)s"\nmsgstr "<b>Ciao</b>, %(name)s"', "has the placeholders"),
        ('msgid "Hello, %(name)s"\nmsgstr "Ciao, %(name)s"\n\nmsgid "Gone"\nmsgstr "Via"', "is no longer shown"),
        ('msgid "Hello, %(name)s"\nmsgstr "Ciao, %(name)s"\n\n#~ msgid "Gone"\n#~ msgstr "Via"', "is no longer shown"),
    ],
)
def test_the_check_finds_each_kind_of_fault(entry, problem):
    (found,) = problems(catalogue(entry), [GREETING])
    assert problem in found


def test_each_plural_form_is_checked():
    entry = 'msgid "%(count)d row"\nmsgid_plural "%(count)d rows"\nmsgstr[0] "%(count)d riga"\nmsgstr[1] "{}"'
    assert list(problems(catalogue(entry.format("%(count)d righe")), [ROWS])) == []
    assert len(list(problems(catalogue(entry.format("righe")), [ROWS]))) == 1


def test_an_update_keeps_translations_adds_blanks_and_drops_the_rest():
    found = catalogue('msgid "Hello, %(name)s"\nmsgstr "Ciao, %(name)s"\n\nmsgid "Gone"\nmsgstr "Via"')
    update(found, [GREETING, ROWS])
    assert [(each.msgid, each.msgstr) for each in found] == [(ROWS.text, ""), (GREETING.text, "Ciao, %(name)s")]


def test_messages_are_found_in_code_and_templates():
    code = 'f"{_(\'One\')}"; phrase("Two"); pgettext_lazy("phase", "Call"); nphrase("a", "b", n); _(name); len("no")'
    assert set(in_code(code)) == {Message("One"), Message("Two"), Message("Call", "phase"), Message("a", plural="b")}
    page = """<c-card heading="{% translate "It's" context 'x' %}">"""
    page += "{% blocktranslate %}{{ n }}% up{% endblocktranslate %}"
    assert set(in_template(page)) == {Message("It's", "x"), Message("%(n)s%% up")}


def test_an_edit_is_never_hidden_by_an_earlier_compile(tmp_path):
    for words in ("Ciao", "Salve"):
        (tmp_path / "it.po").write_text(f'{HEAD}msgid "Hello"\nmsgstr "{words}"\n')
        assert gettext.translation("django", compiled(tmp_path), ["it"]).gettext("Hello") == words


def test_it_compiles_elsewhere_if_it_cannot_write_beside_the_catalogue(tmp_path):
    (tmp_path / "it.po").write_text(f'{HEAD}msgid "Hello"\nmsgstr "Ciao"\n')
    (tmp_path / "__pycache__").touch()
    assert gettext.translation("django", compiled(tmp_path), ["it"]).gettext("Hello") == "Ciao"
