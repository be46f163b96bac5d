"""Some matters must never be named to the party that they are about."""

import re

# Each app adds the references and addresses of its own.
secret_matters: list[re.Pattern[str]] = []


def names_a_secret(text: str) -> bool:
    return any(each.search(text) for each in secret_matters)
