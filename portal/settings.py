"""Settings come from the data directory and the environment. docs/operating.md lists the variables."""

import os
import secrets
import warnings
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import django_stubs_ext
import environ
from django.utils.translation import gettext_lazy

from portal.language.catalogue import compiled
from portal.runtime.data_dir import DataDir
from portal.runtime.environment import s3_options

django_stubs_ext.monkeypatch()

PACKAGE = Path(__file__).resolve().parent
# The wheel puts templates/ and static/ inside this package; in a checkout they stand beside it.
ASSETS = PACKAGE.parent if (PACKAGE.parent / "manage.py").exists() else PACKAGE
DATA_DIR = DataDir()
_venue = DATA_DIR.read()

DEMO = bool(_venue.get("demo"))
BASE_URL = (os.environ.get("MEZZANOTTE_URL") or _venue.get("url", "http://127.0.0.1:8000")).rstrip("/")
DEBUG = False
# The last serves only commands that run with no venue, and so sign nothing that is kept.
SECRET_KEY = os.environ.get("SECRET_KEY") or DATA_DIR.secret_key() or secrets.token_urlsafe(50)
_address = urlsplit(BASE_URL)
ALLOWED_HOSTS = ["127.0.0.1", "localhost", _address.hostname]

# Transport
# Only these are believed about a request's client and scheme.
TRUSTED_PROXIES = [each.strip() for each in (os.environ.get("MEZZANOTTE_PROXIES") or "127.0.0.1,::1").split(",")]
_is_https = _address.scheme == "https"
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = _is_https
SECURE_SSL_HOST = _address.netloc
# `up` and a proxy ask each web server directly.
SECURE_REDIRECT_EXEMPT = [r"^healthz$"]
SECURE_HSTS_SECONDS = 365 * 24 * 60 * 60 if _is_https else 0
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = _is_https
if not _is_https and _address.hostname in ("127.0.0.1", "localhost", "::1"):
    # These four ask for TLS, and nothing sent to this address leaves the machine. At any other, they stand.
    SILENCED_SYSTEM_CHECKS = ["security.W004", "security.W008", "security.W012", "security.W016"]

INSTALLED_APPS = [
    "portal.web.admin_config.ConsoleConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "csp",
    "django_cotton",
    "django_filters",
    "django_htmx",
    "django_tables2",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "rest_framework",
    # After the libraries, whose admin pages these replace, and each after the apps that it stands on.
    "portal",
    "portal.accounts",
    "portal.audit",
    "portal.casework",
    "portal.coverage",
    "portal.notices",
    "portal.notifications",
    "portal.outbox",
    "portal.parameters",
    "portal.rates",
    "membership",
    "membership.discipline",
    "instruments",
    "trading",
    "trading.error_trades",
    "trading.fix",
    "trading.fix.flow",
    "trading.conformance",
    "trading.regulatory",
    "trading.surveillance",
    "settlement",
]
# The URL modules of the apps above `portal`, which it names only here.
APP_URLS = [
    "membership.urls",
    "instruments.urls",
    "trading.urls",
    "settlement.urls",
    "membership.discipline.urls",
    "trading.error_trades.urls",
    "trading.surveillance.urls",
    "trading.regulatory.urls",
    "trading.fix.urls",
    "trading.conformance.urls",
]
WEBSOCKET_URLS = "trading.feed.routing.websocket_urlpatterns"

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "portal.web.middleware.SlashMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "portal.language.choosing.LanguageMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "portal.web.middleware.PageMiddleware",
    "portal.accounts.middleware.AccessMiddleware",
]
ROOT_URLCONF = "portal.urls"
ASGI_APPLICATION = "portal.asgi.application"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "portal.web.navigation.page_frame",
            ],
            "builtins": ["django.templatetags.i18n", "django.templatetags.static", "portal.templatetags.figures"],
        },
    }
]
FILTERS_EMPTY_CHOICE_LABEL = gettext_lazy("All")
FORM_RENDERER = "portal.web.forms.Renderer"

# Services
DATABASES: dict[str, dict[str, Any]] = {
    "default": environ.Env.db_url_config(os.environ["DATABASE_URL"])
    if os.environ.get("DATABASE_URL")
    else {
        "HOST": str(DATA_DIR.postgres_sockets),
        "PORT": 5432,
        "USER": "mezzanotte",
        "NAME": "mezzanotte",
    }
}
DATABASES["default"] |= {"ENGINE": "portal.postgresql", "CONN_MAX_AGE": 0}
# Each end gives up on a machine that has been silent for half a minute. The server then frees that one's locks.
_given = DATABASES["default"].get("OPTIONS", {})
_ours = {"keepalives_idle": 10, "keepalives_interval": 5, "keepalives_count": 4, "tcp_user_timeout": 30_000}
_servers = [f"-c tcp_{name.removeprefix('tcp_')}={value}" for name, value in _ours.items()]
DATABASES["default"]["OPTIONS"] = {"connect_timeout": 5, **_ours, **_given}
DATABASES["default"]["OPTIONS"]["options"] = " ".join([*_servers, _given.get("options", "")]).strip()
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
REDIS_URL = os.environ.get("REDIS_URL") or f"unix://{DATA_DIR.valkey_socket}"
CACHES = {
    "default": {
        "BACKEND": "django.core.cache.backends.redis.RedisCache",
        "LOCATION": REDIS_URL,
        "OPTIONS": {"socket_timeout": 3, "socket_connect_timeout": 1},
    }
}
# The default layer fails when idle, and is several times slower at fan-out.
CHANNEL_LAYERS = {
    "default": {"BACKEND": "channels_redis.pubsub.RedisPubSubChannelLayer", "CONFIG": {"hosts": [REDIS_URL]}}
}
CELERY_BROKER_URL = REDIS_URL.replace("unix://", "redis+socket://")
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_TRANSPORT_OPTIONS = {
    "socket_timeout": 30,
    "socket_connect_timeout": 5,
    "socket_keepalive": True,
    "ack_emulation": False,
}
CELERY_TASK_IGNORE_RESULT = True
CELERY_TIMEZONE = "UTC"
# The schedule is one line and the jobs are safe to repeat, so beat keeps no file that a crash could damage.
CELERY_BEAT_SCHEDULER = "celery.beat.Scheduler"
CELERY_BEAT_SCHEDULE = {"sweep": {"task": "portal.jobs.sweep", "schedule": 60, "options": {"expires": 60}}}

# Files
STATIC_URL = "/static/"
STATIC_ROOT = DATA_DIR.path / "static"
WHITENOISE_USE_FINDERS = False
STATICFILES_DIRS = [ASSETS / "static"]
STORAGES: dict[str, dict[str, Any]] = {
    "default": {
        "BACKEND": "portal.files.storage.DurableStorage",
        "OPTIONS": {
            "location": os.environ.get("MEZZANOTTE_DOCUMENTS_DIR") or DATA_DIR.path / "documents",
            "file_permissions_mode": 0o600,
        },
    },
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
if os.environ.get("MEZZANOTTE_S3_URL"):
    STORAGES["default"] = {"BACKEND": "portal.files.s3.Bucket", "OPTIONS": s3_options(os.environ["MEZZANOTTE_S3_URL"])}
# Where an upgrade puts its backup.
BACKUP_DIR = Path(os.environ.get("MEZZANOTTE_BACKUP_DIR") or DATA_DIR.path / "backups")
# Where settlement messages are exchanged with the depository, and where ISO's schemas of them are, if anywhere.
EXCHANGE_DIR = Path(os.environ.get("MEZZANOTTE_EXCHANGE_DIR") or DATA_DIR.path / "exchange")
ISO20022_DIR = os.environ.get("MEZZANOTTE_ISO20022_DIR", "")
MAX_UPLOAD_BYTES = 20 * 1024 * 1024
# Larger, so that an upload somewhat over the limit gets its form back with what was typed.
MAX_REQUEST_BYTES = 50 * 1024 * 1024
# Django warns whenever a file is served under ASGI; these are small.
warnings.filterwarnings("ignore", message="StreamingHttpResponse must consume synchronous iterators")

# Mail
MAIL_OUTBOX = DATA_DIR.path / "outbox"
EMAIL_BACKEND = "portal.notifications.outbox_backend.EmailBackend"
if os.environ.get("EMAIL_URL"):
    vars().update(environ.Env.email_url_config(os.environ["EMAIL_URL"]))
EMAIL_TIMEOUT = 10
# Where messages to the regulator are mailed. Without it, they wait for staff to send them.
CONSOB_EMAIL = os.environ.get("CONSOB_EMAIL", "")
DEFAULT_FROM_EMAIL = os.environ.get("EMAIL_FROM") or "Mezzanotte <venue@localhost>"

# Sign-in
AUTH_USER_MODEL = "accounts.User"
AUTHENTICATION_BACKENDS = ["allauth.account.auth_backends.AuthenticationBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 12}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
LOGIN_URL = "account_login"
LOGIN_REDIRECT_URL = "home"
ACCOUNT_ADAPTER = "portal.accounts.adapter.AccountAdapter"
ACCOUNT_EMAIL_SUBJECT_PREFIX = "[Mezzanotte] "
ACCOUNT_EMAIL_VERIFICATION = "mandatory"
ACCOUNT_LOGIN_METHODS = {"email"}
ACCOUNT_LOGIN_ON_EMAIL_CONFIRMATION = True
ACCOUNT_MAX_EMAIL_ADDRESSES = 1
# Not by an emailed code: a mailbox alone must not be enough to change someone's one-time codes.
ACCOUNT_REAUTHENTICATION_METHODS = {"password", "mfa"}
ACCOUNT_SESSION_REMEMBER = False
ACCOUNT_SIGNUP_FIELDS = ["email*", "password1*", "password2*"]
ACCOUNT_SIGNUP_FORM_CLASS = "portal.accounts.signup.SignupForm"
ACCOUNT_USER_MODEL_USERNAME_FIELD = None
MFA_TOTP_ISSUER = "Mezzanotte"
MFA_TOTP_TOLERANCE = 1
SESSION_COOKIE_AGE = 12 * 60 * 60
CSRF_TRUSTED_ORIGINS = [BASE_URL]
CSRF_FAILURE_VIEW = "portal.web.errors.stale_form"
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "img-src": ["'self'", "data:"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
        "object-src": ["'none'"],
    }
}

# API
REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "portal.api.authentication.BearerAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["portal.api.authentication.DeclaredAccess"],
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "portal.api.pagination.Pages",
    "DEFAULT_PARSER_CLASSES": ["portal.api.parsing.ExactJSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "portal.api.errors.handle_exception",
    "NON_FIELD_ERRORS_KEY": "body",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Mezzanotte",
    "DESCRIPTION": "Prices and money are decimal strings. A refusal under a rule is 422, and names its article.",
    "VERSION": "1",
    "SERVE_INCLUDE_SCHEMA": False,
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "SWAGGER_UI_SETTINGS": {"deepLinking": True, "filter": True},
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "ENUM_NAME_OVERRIDES": {
        "CapacityEnum": "membership.codes.models.Capacity",
        "OrderStatusEnum": "trading.orders.models.Order.Status",
    },
}

LANGUAGE_CODE = "en-gb"
LANGUAGES = [("en-gb", "English"), ("it", "Italiano")]
LOCALE_PATHS = [compiled()]
FORMAT_MODULE_PATH = "portal.formats"
TIME_ZONE = "Europe/Rome"
USE_TZ = True

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"json": {"()": "portal.monitoring.logs.JsonFormatter"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "json"}},
    "root": {"handlers": ["console"], "level": "INFO"},
    "loggers": {
        "celery": {"level": "WARNING"},
        "django.request": {"level": "ERROR"},
        "psycopg.pool": {"level": "ERROR"},
    },
}
