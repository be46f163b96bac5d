import re
from typing import Any

from rest_framework.exceptions import NotFound
from rest_framework.pagination import Cursor, CursorPagination
from rest_framework.request import Request
from rest_framework.response import Response

from portal.rulebook.calendars import from_microseconds, to_microseconds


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
    """For rows whose numbers do not follow their times. The view's `moment` names the time's field.

    A cursor holds its row's time and number, since that row may have left the list by the next page.
    """

    position = r"[0-9]{1,17}-[0-9]{1,19}"

    def paginate_queryset(self, queryset: Any, request: Request, view: Any = None) -> list[Any]:
        self.base_url, size, moment = request.build_absolute_uri(), self.get_page_size(request) or 1, view.moment
        rows = queryset.order_by(f"-{moment}", "-pk")
        if (cursor := self.decode_cursor(request)) and cursor.position is not None:
            at_us, number = map(int, str(cursor.position).split("-"))
            at = from_microseconds(at_us)
            rows = rows.filter(**{f"{moment}__lte": at}).exclude(**{moment: at, "pk__gte": number})
        found = list(rows[: size + 1])
        self.next: Cursor | None = None
        if len(found) > size:
            last = found[size - 1]
            position: Any = f"{to_microseconds(getattr(last, moment))}-{last.pk}"
            self.next = Cursor(offset=0, reverse=False, position=position)
        return found[:size]

    def get_next_link(self) -> str | None:
        return self.encode_cursor(self.next) if self.next else None
