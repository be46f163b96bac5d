from django.contrib import admin

from portal.web.admin import ViewOnlyAdmin
from trading.regulatory import models
from trading.regulatory.access import STAFF

admin.site.register(
    [
        *(models.Cursor, models.Gap, models.HeadOffice, models.ScopeDecision, models.Submitter, models.Transaction),
        *(models.Position, models.PositionReport, models.Quality, models.QualityDay, models.QualityPoint),
    ],
    ViewOnlyAdmin,
    roles=STAFF,
)
admin.site.register([models.OrderExport, models.ReportFile], ViewOnlyAdmin, roles=STAFF, exclude=["file"])
admin.site.register(models.ReportLine, ViewOnlyAdmin, roles=STAFF, exclude=["digest"])
admin.site.register(models.NaturalPerson, ViewOnlyAdmin, roles=STAFF, exclude=["first_names", "surname", "birth_date"])
