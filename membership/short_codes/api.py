import django_filters
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema, extend_schema_view, inline_serializer
from rest_framework import generics, serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from membership.firms.api import FirmApiView
from membership.firms.views import FIRM_PAGES, FirmMixin
from membership.short_codes import actions, forms, uploads
from membership.short_codes.models import ShortCode, ShortCodeImport
from membership.short_codes.views import READERS, WRITERS, in_force_on
from portal.api.errors import answers_with
from portal.api.forms import bind, described


class ShortCodeSerializer(serializers.ModelSerializer[ShortCode]):
    kind = serializers.CharField()

    class Meta:
        model = ShortCode
        fields = ["short_code", "kind", "since", "until"]


class LongCodeSerializer(ShortCodeSerializer):
    class Meta(ShortCodeSerializer.Meta):
        fields = [*ShortCodeSerializer.Meta.fields, "long_code"]


class ShortCodeImportSerializer(serializers.ModelSerializer[ShortCodeImport]):
    state = serializers.CharField()
    problems = serializers.ListField(child=serializers.CharField())
    progress = serializers.SerializerMethodField()

    class Meta:
        model = ShortCodeImport
        fields = ["id", "name", "sha256", "state", "progress", "added", "unchanged", "problems", "uploaded_at"]

    def get_progress(self, batch: ShortCodeImport) -> dict[str, int]:
        return dict(zip(("rows_read", "rows"), uploads.progress_of(batch), strict=True))


class ShortCodeFilters(django_filters.FilterSet):
    kind = django_filters.CharFilter()
    on = django_filters.DateFilter(method=in_force_on, input_formats=["%Y-%m-%d"], help_text="Those in force on a day.")


class ShortCodeApiBase(FirmApiView):
    access, write_access = FIRM_PAGES, WRITERS
    serializer_class = ShortCodeSerializer
    ordering = "id"

    def get_queryset(self) -> QuerySet[ShortCode]:
        return (
            ShortCode.objects.filter(firm=self.firm) if self.request.user.is_authenticated else ShortCode.objects.none()
        )

    def get_object(self) -> ShortCode:
        """Its latest registration."""
        codes = self.get_queryset().filter(short_code=self.kwargs["short_code"])
        return get_object_or_404(codes.order_by("-pk")[:1])


@extend_schema_view(get=extend_schema(summary="List a firm's short codes, without their long codes"))
class ShortCodesApi(ShortCodeApiBase, generics.ListAPIView[ShortCode]):
    filterset_class = ShortCodeFilters

    @extend_schema(
        summary="Register a short code",
        request=described("NewShortCode", forms.PairForm.base_fields),
        responses=answers_with(ShortCodeSerializer, creates=True),
    )
    def post(self, request: Request, pk: int) -> Response:
        code, is_new = actions.add_short_code(self.firm, bind(forms.PairForm, request.data).pair(), actor=self.actor)
        return Response(ShortCodeSerializer(code).data, 201 if is_new else 200)


@extend_schema_view(get=extend_schema(summary="Read a short code, without its long code"))
class ShortCodeApi(ShortCodeApiBase, generics.RetrieveAPIView[ShortCode]):
    @extend_schema(summary="Retire a short code", responses=answers_with(ShortCodeSerializer))
    def delete(self, request: Request, pk: int, short_code: int) -> Response:
        code = self.get_object()
        actions.retire_short_code(code, actor=self.actor)
        return Response(ShortCodeSerializer(code).data)


class LongCodeApi(ShortCodeApiBase):
    access = write_access = READERS

    @extend_schema(
        summary="Read a long code. The audit trail records it",
        request=described("Reading", forms.ReadingForm.base_fields),
        responses=answers_with(LongCodeSerializer),
    )
    def post(self, request: Request, pk: int, short_code: int) -> Response:
        code, reason = self.get_object(), bind(forms.ReadingForm, request.data).cleaned_data
        read = actions.read_long_codes(self.firm, short_code, **reason, actor=self.actor).get(pk=code.pk)
        return Response(LongCodeSerializer(read).data, headers={"Cache-Control": "no-store"})


class UploadApi(FirmApiView):
    access = write_access = WRITERS
    parser_classes = [MultiPartParser]

    @extend_schema(
        summary="Upload a file of short codes",
        request=inline_serializer("ShortCodeFile", {"file": serializers.FileField()}),
        responses={202: ShortCodeImportSerializer},
    )
    def post(self, request: Request, pk: int) -> Response:
        """A job reads it. Ask for the upload until its `state` is `stored` or `refused`."""
        firm, form = self.firm, forms.FileForm({}, request.FILES)
        if not form.is_valid():
            raise ValidationError(form.errors.as_data())
        batch = uploads.upload_short_codes(firm, form.cleaned_data["file"], actor=self.actor)
        return Response(ShortCodeImportSerializer(batch).data, 202)


@extend_schema_view(get=extend_schema(summary="Read the progress and outcome of an upload"))
class ImportApi(FirmMixin, generics.RetrieveAPIView[ShortCodeImport]):
    access = FIRM_PAGES
    serializer_class = ShortCodeImportSerializer

    def get_object(self) -> ShortCodeImport:
        return get_object_or_404(ShortCodeImport.objects.defer("content"), firm=self.firm, pk=self.kwargs["id"])
