import re
from typing import Any

from rest_framework.exceptions import NotFound
from rest_framework.pagination import Cursor, CursorPagination
from rest_framework.request import Request
from rest_framework.response import Response


class Pages(CursorPagination):
    """By cursor, so that rows which arrive between two pages are neither skipped nor repeated.

    A view's `ordering` names a unique whole number, such as its id, or a unique text that fits its `position`.
    """

    page_size = 500
    page_size_query_param = "limit"
    max_page_size = 1000

    def get_ordering(self, request: Any, queryset: Any, view: Any) -> tuple[str, ...]:
        self.position = getattr(view, "position", r"[0-9]{1,19}")
        return (view.ordering,)

    def decode_cursor(self, request: Request) -> Cursor | None:
        cursor = super().decode_cursor(request)
        if cursor and cursor.position is not None and not re.fullmatch(self.position, str(cursor.position)):
            raise NotFound(self.invalid_cursor_message)
        return cursor

    def get_paginated_response(self, data: Any) -> Response:
        return Response({"results": data, "next": self.get_next_link()})

    def get_paginated_response_schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        link = {"type": "string", "format": "uri", "nullable": True}
        return {"type": "object", "required": ["results", "next"], "properties": {"results": schema, "next": link}}


class NewestFirst(Pages):
    """For rows whose numbers do not follow their times. The view's `moment` names the time's field."""

    def paginate_queryset(self, queryset: Any, request: Request, view: Any = None) -> list[Any]:
        self.get_ordering(request, queryset, view)
        self.base_url, size, moment = request.build_absolute_uri(), self.get_page_size(request) or 1, view.moment
        rows = queryset.order_by(f"-{moment}", "-pk")
        if (cursor := self.decode_cursor(request)) and cursor.position is not None:
            # Among the viewer's own rows, so that a cursor tells nothing of anyone else's.
            at = view.get_queryset().filter(pk=cursor.position).values_list(moment, flat=True).first()
            if at is None:
                raise NotFound(self.invalid_cursor_message)
            rows = rows.filter(**{f"{moment}__lte": at}).exclude(**{moment: at, "pk__gte": cursor.position})
        found = list(rows[: size + 1])
        self.next = Cursor(offset=0, reverse=False, position=found[size - 1].pk) if len(found) > size else None
        return found[:size]

    def get_next_link(self) -> str | None:
        return self.encode_cursor(self.next) if self.next else None
