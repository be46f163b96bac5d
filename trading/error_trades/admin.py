from django.contrib import admin

from portal.web.admin import ViewOnlyAdmin
from trading.error_trades.models import Answer, Assessment, ErrorRequest, Item
from trading.error_trades.queries import STAFF

admin.site.register([ErrorRequest, Item, Answer, Assessment], ViewOnlyAdmin, roles=STAFF)
