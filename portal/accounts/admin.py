from allauth.account.models import EmailAddress
from allauth.mfa.models import Authenticator
from django.apps import apps
from django.contrib import admin
from django.contrib.auth.models import Group
from django.utils.translation import gettext_lazy as _

from portal.accounts.actions import reset_one_time_codes
from portal.accounts.models import ApiToken, Invitation, Organisation, RoleGrant, User
from portal.accounts.roles import Role
from portal.web.admin import ViewOnlyAdmin, bulk_action
from portal.web.forms import ReasonForm

admin.site.register([Organisation, RoleGrant, Invitation], ViewOnlyAdmin)


@admin.register(User)
class UserAdmin(ViewOnlyAdmin):
    exclude = ["password"]
    search_fields = ["name", "email"]
    actions = [
        bulk_action(
            "reset_codes",
            _("Reset one-time codes"),
            [Role.ADMINISTRATOR],
            lambda user, data, actor: reset_one_time_codes(user, **data, actor=actor),
            form_class=ReasonForm,
        )
    ]


@admin.register(ApiToken)
class ApiTokenAdmin(ViewOnlyAdmin):
    exclude = ["digest"]


# These libraries register pages that edit records and show secrets. Groups are not used.
admin.site.unregister([Group, EmailAddress, Authenticator])
admin.site.register(EmailAddress, ViewOnlyAdmin)
admin.site.register(Authenticator, ViewOnlyAdmin, exclude=["data"])
apps.get_app_config("account").verbose_name = _("Sign-in")
apps.get_app_config("mfa").verbose_name = _("One-time codes")
