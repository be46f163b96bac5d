from datetime import date

from django import forms
from django.db.models import F, Q
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _

from membership.admission.models import Application
from membership.fields import LeiField, NationalIdField, PhoneField, VatField
from membership.firms.models import Firm
from membership.people.models import SINGLE_POSTS, TRADER, FirmDetails, Person
from membership.queries import article_of, markets_of, member_markets
from membership.records.forms import RecordForm
from membership.records.kinds import BY_STAFF, Kind
from portal import clock
from portal.accounts.models import Organisation, User
from portal.database import lock_until_commit
from portal.language.phrases import Phrase, phrase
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

    def is_open_in(self, application: Application) -> bool:
        return application.signed_at is not None

    def prepare(self, record: FirmDetails, actor: User) -> None:
        for trader in Person.objects.confirmed_from(record.since).filter(firm=record.firm, post=TRADER):
            _check_one_group(trader, {record.firm.lei, record.group_lei} - {""}, record.since)

    def ended(self, record: FirmDetails, actor: User) -> None:
        if record.name != record.firm.name:
            _announce_name(record, phrase("The member %(old)s will not be named %(new)s from %(day)s."), actor)

    def confirmation(self, record: FirmDetails) -> tuple[str, list[Organisation]]:
        return BY_STAFF, []

    def began(self, record: FirmDetails, actor: User) -> None:
        if record.name != record.firm.name:
            _announce_name(record, phrase("From %(day)s, the member %(old)s is named %(new)s."), actor)
        update_names()


def _announce_name(record: FirmDetails, text: Phrase, actor: User) -> None:
    facts = {"old": record.firm.name, "new": record.name, "day": record.since}
    for market in member_markets(record.firm):
        title, rule = phrase("Change of name of %(old)s") % facts, market.articles["change_notice"]
        publish_notice(market=market.code, rule=rule, title=title, body=text % facts, actor=actor)


def update_names() -> None:
    """Give each firm the name and address that are in force today. A job repeats this, for those dated ahead."""
    current = FirmDetails.objects.on(clock.today())
    for details in current.exclude(name=F("firm__name"), address=F("firm__address")):
        Firm.objects.filter(pk=details.firm_id).update(name=details.name, address=details.address)


def required_posts(market: Market) -> list[str]:
    return list(market.parameter("required_posts", on=clock.today()).value)


def first_day_empty(firm: Firm, post: str) -> date | None:
    """From today on. A post can fall empty only on a day when a holder's time ends."""
    today = clock.today()
    holders = list(Person.objects.confirmed_from(today).filter(firm=firm, post=post))
    days = sorted({today, *(each.until for each in holders if each.until)})
    return next((day for day in days if not any(each.is_in_force(day) for each in holders)), None)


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
        self.initial.setdefault("post", next((post for post in required if first_day_empty(self.firm, post)), None))


class People(Kind[Person]):
    slug, model, form_class = "people", Person, PersonForm
    sections = ("people",)
    title = _("People in posts")
    add_label = _("Name a person")
    introduction = _("A new compliance officer, IT contact or deputy takes the place of the last from their date.")
    # A trader's personal identifier is a long code, so it is shown nowhere.
    columns, fixed = ("post", "name", "email", "phone"), ("post", "national_id")
    reaches_engine = False

    def rivals(self, record: Person) -> Q:
        return Q(post=record.post) & (Q() if record.post in SINGLE_POSTS else Q(email__iexact=record.email))

    def prepare(self, record: Person, actor: User) -> None:
        if record.post == TRADER:
            _check_one_group(record, group_of(record.firm, record.since), record.since)

    def ended(self, record: Person, actor: User) -> None:
        for market in member_markets(record.firm):
            if record.post in required_posts(market) and (day := first_day_empty(record.firm, record.post)):
                reason = _("The post of %(post)s would be empty on %(day)s. Name the successor first.")
                rule = market.parameter("required_posts", on=clock.today()).rule
                raise RuleViolation(rule, reason % {"post": term(record.post), "day": date_format(day)})


def group_of(firm: Firm, day: date) -> set[str]:
    """Its own LEI, and its parent's. Two firms are in one group if they share any."""
    details = FirmDetails.objects.on(day).filter(firm=firm).first()
    return {firm.lei, details.group_lei if details else ""} - {""}


def _check_one_group(trader: Person, group: set[str], day: date) -> None:
    lock_until_commit(f"trader {trader.national_id}")
    elsewhere = Person.objects.confirmed_from(day).filter(post=TRADER, national_id=trader.national_id)
    for other in elsewhere.exclude(firm=trader.firm):
        if markets_of(other.firm) and group.isdisjoint(group_of(other.firm, day)):
            reason = _("%(name)s is a trader of a firm outside your group, and cannot act for both.")
            raise RuleViolation(article_of(trader.firm, "traders"), reason % {"name": trader.name})
