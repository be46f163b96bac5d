from datetime import date

from django import forms
from django.db.models import F, Q
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _

from membership.fields import LeiField, NationalIdField, PhoneField, VatField
from membership.firms.models import Firm
from membership.people.models import SINGLE_POSTS, TRADER, FirmDetails, Person
from membership.queries import FIRM_MANAGERS, FIRM_VIEWERS, article_of, markets_of, member_markets
from membership.records.forms import RecordForm
from membership.records.kinds import BY_STAFF, Kind
from portal import clock
from portal.accounts.models import Organisation, User
from portal.database import lock_until_commit
from portal.notices.actions import publish_notice
from portal.rulebook.markets import Market
from portal.rulebook.refusal import RuleViolation
from portal.web.forms import TextField, set_choices, show_only_when
from portal.web.vocabulary import choices, term


class DetailsForm(RecordForm[FirmDetails]):
    address = TextField(label=_("Registered office"), max_length=500)
    vat_number = VatField(label=_("VAT number"), required=False)
    group_lei = LeiField(label=_("LEI of its group's parent"), required=False)

    class Meta:
        model = FirmDetails
        fields = ["name", "address", "vat_number", "group_lei"]


class Details(Kind[FirmDetails]):
    slug, model, form_class = "details", FirmDetails, DetailsForm
    title = _("Name and office")
    add_label = _("Notify new details")
    introduction = _("Staff confirm a change. A new name is announced to the market in a Notice.")
    columns, details = ("name", "address"), ("vat_number", "group_lei")
    can_end = reaches_engine = False

    def rivals(self, record: FirmDetails) -> Q:
        return Q(pk__isnull=False)

    def confirmation(self, record: FirmDetails) -> tuple[str, list[Organisation]]:
        return BY_STAFF, []

    def began(self, record: FirmDetails, actor: User) -> None:
        firm = record.firm
        for market in member_markets(firm) if record.name != firm.name else []:
            facts = {"old": firm.name, "new": record.name, "day": date_format(record.since)}
            publish_notice(
                market=market.code,
                rule=market.articles["change_notice"],
                title=_("Change of name of %(old)s") % facts,
                body=_("From %(day)s, the member %(old)s is named %(new)s.") % facts,
                actor=actor,
            )
        update_names()


def update_names() -> None:
    """Give each firm the name and address that are in force today. A job repeats this, for those dated ahead."""
    current = FirmDetails.objects.on(clock.today())
    for details in current.exclude(name=F("firm__name"), address=F("firm__address")):
        Firm.objects.filter(pk=details.firm_id).update(name=details.name, address=details.address)


def required_posts(market: Market) -> list[str]:
    return list(market.parameter("required_posts", on=clock.today()).value)


def is_filled(firm: Firm, post: str, day: date) -> bool:
    return Person.objects.on(day).filter(firm=firm, post=post).exists()


class PersonForm(RecordForm[Person]):
    post = forms.ChoiceField(label=_("Post"))
    phone = PhoneField(label=_("Phone"), help_text=_("Where they can be reached throughout trading hours."))
    national_id = NationalIdField(
        label=_("Codice fiscale"), required=False, help_text=_("Or another country's code and personal identifier.")
    )
    show_only_when("post", [TRADER], national_id)

    class Meta:
        model = Person
        fields = ["post", "name", "email", "phone", "national_id"]

    def offer(self) -> None:
        required = [post for market in markets_of(self.firm) for post in required_posts(market)]
        set_choices(self, "post", choices(dict.fromkeys([*required, *SINGLE_POSTS, TRADER])))
        self.initial.setdefault(
            "post", next((post for post in required if not is_filled(self.firm, post, clock.today())), None)
        )


class People(Kind[Person]):
    slug, model, form_class = "people", Person, PersonForm
    sections = ("people",)
    title = _("People in posts")
    add_label = _("Name a person")
    introduction = _("A new compliance officer, IT contact or deputy takes the place of the last from their date.")
    columns, details, fixed = ("post", "name", "email", "phone"), ("national_id",), ("post",)
    reaches_engine = False

    def rivals(self, record: Person) -> Q:
        return Q(post=record.post) & (Q() if record.post in SINGLE_POSTS else Q(email__iexact=record.email))

    def withheld(self, record: Person, viewer: User) -> tuple[str, ...]:
        return () if not record.national_id or viewer.has_role(*FIRM_MANAGERS, *FIRM_VIEWERS) else ("national_id",)

    def prepare(self, record: Person, actor: User) -> None:
        if record.post != TRADER:
            return
        lock_until_commit(f"trader {record.national_id}")
        elsewhere = Person.objects.confirmed_from(record.since).filter(post=TRADER, national_id=record.national_id)
        for other in elsewhere.exclude(firm=record.firm):
            if markets_of(other.firm) and _group_of(other.firm, record.since) != _group_of(record.firm, record.since):
                reason = _("This person is a trader of a firm outside your group, and cannot act for both.")
                raise RuleViolation(article_of(record.firm, "traders"), str(reason))

    def ended(self, record: Person, actor: User) -> None:
        """The last holder's end is the only day on which a post can fall empty."""
        holders = self.of(record.firm).filter(post=record.post, until__gte=clock.today())
        days = sorted({clock.today(), *(each.until for each in holders if each.until)})
        for market in member_markets(record.firm):
            for day in days if record.post in required_posts(market) else []:
                if not is_filled(record.firm, record.post, day):
                    reason = _("The post of %(post)s would be empty on %(day)s. Name the successor first.")
                    rule = market.parameter("required_posts", on=clock.today()).rule
                    raise RuleViolation(rule, reason % {"post": term(record.post), "day": date_format(day)})


def _group_of(firm: Firm, day: date) -> str:
    """The LEI of its parent, or its own if it has none."""
    details = FirmDetails.objects.on(day).filter(firm=firm).first()
    return details.group_lei if details and details.group_lei else firm.lei
