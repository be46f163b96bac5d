from django import forms
from django.utils.translation import gettext_lazy as _

from portal.coverage.articles import all_texts
from portal.coverage.report import Row, Status, all_rows


def _words_of(row: Row) -> str:
    return f"{row.article.citation} {row.chapter} {row.subject} {row.shown_note}".casefold()


class SearchForm(forms.Form):
    q = forms.CharField(label=_("Search"), max_length=200, required=False, widget=forms.SearchInput)
    text = forms.ChoiceField(
        label=_("Text"),
        required=False,
        choices=lambda: [("", _("All")), *((name, name) for name in all_texts().titles)],
    )
    status = forms.ChoiceField(label=_("Status"), required=False, choices=[("", _("All")), *Status.choices])

    def rows(self) -> list[Row]:
        """Call it on a valid form. A refusal's citation finds its article. Other words must all be there."""
        data = self.cleaned_data
        cited, words = all_texts().cited_by(data["q"]), data["q"].casefold().split()
        return [
            row
            for row in all_rows()
            if data["text"] in ("", row.article.text)
            and data["status"] in ("", row.status)
            and (_is_under(row, cited[0].citation) if cited else all(word in _words_of(row) for word in words))
        ]


def _is_under(row: Row, citation: str) -> bool:
    return citation in (row.article.citation, row.article.citation.rpartition(".")[0])
