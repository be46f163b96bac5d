from django.core.management import call_command

from portal.accounts.roles import Role
from portal.runtime.data_dir import DataDir
from tests.factories import make_user


def test_a_folder_takes_its_kind_from_the_first_start_that_succeeds(tmp_path):
    data = DataDir(tmp_path)
    data.prepare(demo=False)
    assert not data.is_established()
    data.prepare(demo=True)
    data.establish(outside_servers=[])
    data.prepare(demo=False)
    assert (data.is_established(), data.read()["demo"]) == (True, True)


def test_prepare_leaves_word_of_whether_an_administrator_is_needed(venue, settings):
    call_command("prepare")
    assert settings.DATA_DIR.no_administrator_file.exists()
    make_user(Role.ADMINISTRATOR)
    call_command("prepare")
    assert not settings.DATA_DIR.no_administrator_file.exists()
