"""What each section of the documentation asks (Sec.110.2, Sec.120, Sec.130)."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from membership.admission.eligibility import least_resources, too_few_resources
from membership.admission.models import Application
from membership.customers.models import SPONSORED
from portal import clock
from portal.web.forms import (
    ConditionalForm,
    DateField,
    QuantityField,
    TextField,
    drop_fields,
    show_only_when,
    statement,
    yes_or_no,
)

YES = ["yes"]
OWN_FIX = "fix"


def _one_of(label: Any, **options: Any) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, choices=list(options.items()), widget=forms.RadioSelect)


class SectionForm(ConditionalForm):
    def __init__(self, *args: Any, application: Application, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.application = application


class DeclarationForm(SectionForm):
    """For what the legal representative must declare."""

    declarant = forms.CharField(label=_("Name of the legal representative who declares this"), max_length=150)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["declarant"] = self.fields.pop("declarant")


class RequirementsForm(SectionForm):
    trading_staff = QuantityField(label=_("Number of trading staff"), min_value=1, max_value=100_000)
    staff_are_qualified = statement(_("Our traders are qualified, and know the market's rules, procedures and tools."))
    providers_are_qualified = statement(
        _("Any who act as specialists or liquidity providers also know the rules of that work.")
    )
    systems_follow_rules = statement(
        _("Any systems that trade by themselves are programmed to those rules, by qualified people.")
    )
    has_controls = statement(
        _("We have systems, procedures and controls for trading, for cancelling orders and for settling.")
    )
    has_it_unit = statement(_("Our own IT unit is large and skilled enough to keep trading and settlement running."))


class DirectAccessForm(SectionForm):
    offers_dma = yes_or_no(_("Will the firm give customers direct market access, through its own systems?"))
    offers_sponsored = yes_or_no(_("Will it sponsor customers who connect to the market themselves?"))

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not any(
            SPONSORED in each.parameter("direct_access", on=clock.today()).value for each in self.application.rulebooks
        ):
            drop_fields(self, "offers_sponsored")


class SponsoredForm(SectionForm):
    checks_suitability = statement(
        _("We check each sponsored customer's suitability under Regulation 2017/589 before it connects.")
    )
    can_stop_them = statement(_("We will watch their orders live, and can suspend them and cancel all their orders."))
    trains_them = statement(_("We train the people on the cancel list of each customer's access code."))


class AlgorithmsForm(SectionForm):
    uses_algorithms = yes_or_no(_("Will the firm use trading algorithms?"))
    are_tested = statement(
        _("Before each is used, and after each substantial change, we test that it cannot cause disorderly trading."),
        required=False,
    )
    environment = TextField(label=_("Environments in which they are tested"), required=False)
    show_only_when("uses_algorithms", YES, are_tested, environment)


class HighFrequencyForm(SectionForm):
    is_high_frequency = yes_or_no(_("Will the firm use a high-frequency algorithmic technique?"))
    description = TextField(label=_("Its strategies, hosting and expected rate of messages"), required=False)
    show_only_when("is_high_frequency", YES, description)


class SystemsForm(SectionForm):
    access = _one_of(
        _("How will the firm reach the market?"),
        screen=_("Only through the venue's own trading screen"),
        fix=_("Also through its own system, by FIX. That system takes the conformance test in this portal"),
        systems=_("Also through other systems, such as a supplier's that has passed the test"),
    )
    description = TextField(
        label=_("Those systems, their suppliers, and the connections that the firm orders"), required=False
    )
    conformance_on = DateField(label=_("Day on which they passed the conformance test"), required=False)
    will_test_again = statement(
        _("They will pass the conformance test again before any substantial update is used."), required=False
    )
    is_tested = statement(_("We have carried out the technical and functional tests, and accept the terms of access."))
    show_only_when("access", [OWN_FIX, "systems"], description, will_test_again)
    show_only_when("access", ["systems"], conformance_on)

    def clean_conformance_on(self) -> Any:
        day = self.cleaned_data["conformance_on"]
        if day and day > clock.today():
            raise ValidationError(_("The test must have been passed already."))
        return day


class OutsourcingForm(SectionForm):
    connection = _one_of(
        _("Who connects the firm to the market?"),
        venue=_("The venue itself"),
        provider=_("An accredited company or Service Provider, recorded among its connections"),
        group=_("A member in the firm's own group"),
    )
    provider = forms.CharField(label=_("Its legal name"), max_length=200, required=False)
    connection_may_be_inspected = statement(
        _("Our contract with it lets the venue inspect its premises."), required=False
    )
    outsources = yes_or_no(_("Does a third party run any other system, or act as the compliance officer?"))
    suppliers = TextField(label=_("Each third party, what it does, and any subcontractor that it uses"), required=False)
    may_be_inspected = statement(
        _("Our contracts let the venue inspect their premises, and their subcontractors'."), required=False
    )
    keeps_records = statement(
        _("We keep the documents of what is outsourced, and remain responsible for it."), required=False
    )
    controls_orders = statement(_("We supervise and control our orders ourselves, and delegate that to nobody."))
    show_only_when("connection", ["group"], provider, connection_may_be_inspected)
    show_only_when("outsources", YES, suppliers, may_be_inspected, keeps_records)


class KillFunctionForm(SectionForm):
    has_procedures = statement(_("We have procedures for cancelling all of our orders at once."))
    where = _one_of(
        _("Where is that function?"),
        own=_("In the firm's own systems"),
        market=_("Among the market's functions"),
        both=_("In both"),
    )


class ClearingForm(SectionForm):
    trades_guaranteed = yes_or_no(_("Will the firm trade instruments that the central counterparty guarantees?"))


class IntegrityForm(DeclarationForm):
    people = TextField(
        label=_("Its directors, managers and supervisors, and the heads of trading and internal control")
    )
    have_integrity = statement(_("Each of them meets the requirements of integrity."))


class InternalAuditForm(DeclarationForm):
    audit = _one_of(
        _("Does the firm have an internal audit function?"),
        has=_("Yes"),
        exemption=_("No, and it asks to be exempted because of its size"),
    )
    head = forms.CharField(label=_("Who heads it"), max_length=150, required=False)
    is_independent = statement(
        _("It answers to nobody with operational duties, and audits our trading periodically."), required=False
    )
    size = TextField(label=_("The firm's size, and why the function would be out of proportion"), required=False)
    show_only_when("audit", ["has"], head, is_independent)
    show_only_when("audit", ["exemption"], size)


class ResourcesForm(DeclarationForm):
    amount = QuantityField(label=_("Financial resources, in euro"), min_value=0)
    are_adequate = statement(_("They are enough to keep our trading going."))
    has_accounts = yes_or_no(_("Does the firm have audited annual accounts yet?"))
    will_confirm = statement(
        _("Our equity is adequate. We will confirm this with audited accounts once we have them."), required=False
    )
    show_only_when("has_accounts", ["no"], will_confirm)

    def clean_amount(self) -> Any:
        markets = self.application.rulebooks
        if self.cleaned_data["amount"] < least_resources(markets)[0]:
            raise ValidationError(str(too_few_resources(markets)))
        return self.cleaned_data["amount"]
