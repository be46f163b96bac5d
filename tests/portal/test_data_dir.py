from portal.runtime.data_dir import DataDir


def test_a_folder_takes_its_kind_from_the_first_start_that_succeeds(tmp_path):
    data = DataDir(tmp_path)
    data.prepare(demo=False)
    assert not data.is_established()
    data.prepare(demo=True)
    data.establish(outside_servers=[])
    data.prepare(demo=False)
    assert (data.is_established(), data.read()["demo"]) == (True, True)
