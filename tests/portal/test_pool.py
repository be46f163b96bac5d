from django.db import connection


def test_the_first_request_is_served_after_every_pooled_connection_has_died(db):
    options = {"application_name": "pooled", "pool": {"min_size": 12, "max_size": 12, "timeout": 3}}
    pooled = connection.copy("pooled")
    pooled.settings_dict["OPTIONS"] |= options
    try:
        pooled.pool.open(wait=True)
        with connection.cursor() as cursor:
            cursor.execute(
                "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE application_name = 'pooled'"
            )
            assert cursor.fetchall() == [(True,)] * 12
        with pooled.cursor() as cursor:
            cursor.execute("SELECT 1")
            assert cursor.fetchone() == (1,)
    finally:
        pooled.close()
        pooled.close_pool()
