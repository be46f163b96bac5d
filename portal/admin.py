from django.contrib import admin

from portal.models import Counter, DemoClock, Submission
from portal.web.admin import ViewOnlyAdmin

admin.site.register([Counter, DemoClock, Submission], ViewOnlyAdmin)
