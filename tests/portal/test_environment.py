import pytest

from portal.runtime.data_dir import StartupError
from portal.runtime.environment import VARIABLES, check_environment


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("EMAIL_URL", "smpt://user:s3cret@mail.test.example", "must start with one of smtp://"),
        ("EMAIL_URL", "smtp://user:s3cret@mail.test.example:58x", "has a host, port or option"),
        ("EMAIL_URL", "smtp://user:s3cret@mail..test.example", "has a host, port or option"),
        ("EMAIL_URL", "smtp:mail.test.example", "names no host"),
        ("EMAIL_FROM", "The venue", "is not an email address"),
        ("EMAIL_FROM", "venue@test.example\nBcc: a@test.example", "is not an email address"),
        ("DATABASE_URL", "sqlite:///venue.db", "must start with one of postgres://"),
        ("DATABASE_URL", "postgres://user:s3cret@db.test.example:port/venue", "has a host, port or option"),
        ("DATABASE_URL", "postgres://user:s3cret@db.test.example/venue?sslmod=require", "has a host, port or option"),
        ("DATABASE_URL", "postgres://user:s3cret@db.test.example/", "names no database"),
        ("REDIS_URL", "cache.test.example:6379", "must start with one of redis://"),
        ("REDIS_URL", "redis://:s3cret@cache.test.example/venue", "must give its database as a number"),
        ("REDIS_URL", "redis://:s3cret@cache.test.example?timeuot=1", "has a host, port or option"),
        ("MEZZANOTTE_URL", "venue.test.example", "must start with one of https://"),
        ("MEZZANOTTE_URL", "https://[venue", "has a host, port or option"),
        ("MEZZANOTTE_URL", "https://test.example/venue", "must end after its host"),
        ("MEZZANOTTE_S3_URL", "s3://key:s3cret@bucket", "must start with one of https://"),
        ("MEZZANOTTE_S3_URL", "https://s3.test.example/bucket", "must give an access key"),
        ("MEZZANOTTE_S3_URL", "https://key:s3cret@s3.test.example/", "names no bucket"),
        ("MEZZANOTTE_S3_URL", "https://key:s3cret@s3.test.example/bucket?regoin=x", "has a host, port or option"),
        ("MEZZANOTTE_PROXIES", "*", "must be addresses or networks"),
    ],
)
def test_a_wrong_setting_is_named_and_its_password_is_not(monkeypatch, name, value, cause):
    monkeypatch.setenv(name, value)
    with pytest.raises(StartupError, match=f"^{name} {cause}") as refusal:
        check_environment()
    assert "s3cret" not in str(refusal.value)


def test_the_examples_and_empty_values_pass(monkeypatch, tmp_path):
    for name, (_check, example) in VARIABLES.items():
        monkeypatch.setenv(name, str(tmp_path) if name.endswith("_DIR") else example)
    monkeypatch.setenv("EMAIL_URL", "smpt://")
    monkeypatch.setenv("EMAIL_FROM", "")
    monkeypatch.setenv("MEZZANOTTE_DOCUMENTS_DIR", "")
    with pytest.raises(StartupError) as refusal:
        check_environment()
    assert [line.split()[0] for line in str(refusal.value).splitlines()] == ["EMAIL_URL"]
