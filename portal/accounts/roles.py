from django.db import models
from django.utils.translation import gettext_lazy as _


class Role(models.TextChoices):
    APPLICANT = "applicant", _("Applicant and firm administrator")
    COMPLIANCE_OFFICER = "compliance_officer", _("Compliance officer")
    TRADER = "trader", _("Trader")
    SPECIALIST = "specialist", _("Specialist")
    BACK_OFFICE = "back_office", _("Back office")
    SETTLEMENT_AGENT = "settlement_agent", _("Settlement agent for other firms")
    CUSTOMER = "customer", _("Trader at a direct-access customer")
    ISSUER = "issuer", _("Issuer")
    MEMBERSHIP_STAFF = "membership_staff", _("Membership staff")
    LISTING_STAFF = "listing_staff", _("Listing staff")
    SUPERVISION_STAFF = "supervision_staff", _("Supervision staff")
    APPROVER = "approver", _("Approver")
    ADMINISTRATOR = "administrator", _("Venue administrator")
    APPEALS_BOARD = "appeals_board", _("Member of the Appeals Board")


FIRM_ROLES = (Role.APPLICANT, Role.COMPLIANCE_OFFICER, Role.TRADER, Role.SPECIALIST, Role.BACK_OFFICE)
STAFF_ROLES = (Role.MEMBERSHIP_STAFF, Role.LISTING_STAFF, Role.SUPERVISION_STAFF, Role.APPROVER, Role.ADMINISTRATOR)
# Held at no organisation, and only with one-time codes. The Appeals Board is independent, so its members are not staff.
VENUE_ROLES = (*STAFF_ROLES, Role.APPEALS_BOARD)
TRADING_ROLES = (Role.TRADER, Role.SPECIALIST)
# Who may enter orders: a firm's traders, and its direct-access customers'.
ORDER_ROLES = (*TRADING_ROLES, Role.CUSTOMER)
