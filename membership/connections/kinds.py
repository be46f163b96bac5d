from django import forms
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from membership.connections.queries import accredited, connections
from membership.firms.models import Firm
from membership.models import Connection, Connector
from membership.queries import markets_of
from membership.records.forms import RecordForm
from membership.records.kinds import Kind
from membership.records.models import RecordQuerySet
from portal.accounts.models import User
from portal.rulebook.refusal import RuleViolation
from portal.web.forms import set_queryset, statement


class ConnectionForm(RecordForm[Connection]):
    company = forms.ModelChoiceField[Connector](
        None, label=_("Company"), help_text=_("If yours is missing, it must ask the venue to accredit it.")
    )
    is_shared = forms.BooleanField(label=_("Other members share the connection"), required=False)
    may_be_inspected = statement(_("Our contract with it lets the venue inspect its premises."))

    class Meta:
        model = Connection
        fields = ["company", "is_shared"]

    def offer(self) -> None:
        set_queryset(self, "company", accredited())


class Connections(Kind[Connection]):
    slug, model, form_class = "connections", Connection, ConnectionForm
    sections = ("outsourcing",)
    title = _("Connections through other companies")
    add_label = _("Record a connection")
    introduction = _(
        "Only an accredited company may connect the firm, and only a Service Provider's connection is shared."
    )
    columns = ("company", "is_shared")
    can_change = False
    reaches_engine = False

    def of(self, firm: Firm) -> RecordQuerySet[Connection]:
        return super().of(firm).select_related("company")

    def rivals(self, record: Connection) -> Q:
        return Q(company=record.company)

    def prepare(self, record: Connection, actor: User) -> None:
        company = Connector.objects.select_for_update(no_key=True).get(pk=record.company_id)
        articles, facts = markets_of(record.firm)[0].articles, {"company": company, "most": company.most_members}
        if record.since < company.accredited_on or (company.ends_on and company.ends_on <= record.since):
            raise RuleViolation(articles["accreditation"], _("%(company)s is not accredited on that day.") % facts)
        if record.is_shared and not company.contract:
            problem = _("%(company)s has no Service Provider's contract, so its connection cannot be shared.")
            raise RuleViolation(articles["shared_connection"], problem % facts)
        others = connections().filter(company=company).exclude(firm=record.firm).exclude(until__lte=record.since)
        if company.most_members is not None and others.values("firm").distinct().count() >= company.most_members:
            problem = _("%(company)s already connects as many members as its contract allows: %(most)d.")
            raise RuleViolation(articles["shared_connection"], problem % facts)
