from django.contrib import admin

from portal.rates.actions import LOADERS
from portal.rates.models import Rate
from portal.web.admin import ViewOnlyAdmin

admin.site.register(Rate, ViewOnlyAdmin, roles=LOADERS)
