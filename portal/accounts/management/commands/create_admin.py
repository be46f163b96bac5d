import sys
from getpass import getpass
from typing import Any

from django.core.exceptions import ValidationError
from django.core.management import BaseCommand, CommandError, CommandParser

from portal.accounts.actions import create_administrator


class Command(BaseCommand):
    help = "Create a venue administrator. The password is asked for, or read from standard input if that is a pipe."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("email")
        parser.add_argument("--name", default="Venue administrator")

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            user = create_administrator(email=options["email"], name=options["name"], password=self.ask_password())
        except ValidationError as error:
            raise CommandError(" ".join(error.messages)) from error
        self.stdout.write(f"{user.email} is an administrator. Sign in to set up one-time codes and invite the staff.")

    def ask_password(self) -> str:
        if not sys.stdin.isatty():
            return sys.stdin.readline().rstrip("\r\n")
        password = getpass("Password, of 12 characters or more: ")
        if getpass("The same again: ") != password:
            raise CommandError("The two passwords differ.")
        return password
