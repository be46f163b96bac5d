from django.urls import path

from trading.feed.consumer import FeedConsumer

websocket_urlpatterns = [path("ws/v1/feed/", FeedConsumer.as_asgi())]
