"""The made-up town is read as it stands, and has the troubles of a real one."""

from app.town import town_settings, town_tables


def test_a_seed_and_a_year_fix_the_town():
    town_tables.cache_clear()
    first = town_tables()
    town_tables.cache_clear()
    assert town_tables() == first
    assert town_tables(seed=1)["schools"] != first["schools"]
    assert town_tables(year=1)["schools"] == first["schools"]
    assert town_tables(year=1)["applications"] != first["applications"]


def test_children_have_no_place_while_seats_stay_empty(embedded):
    preview = embedded.send_files(town_tables(), town_settings(), "/v1/previews").json()
    assert (preview["questions"], preview["instance"]["warnings"]) == ([], [])
    town = embedded.send_files(town_tables(), town_settings()).json()
    assert "made-up" in town["name"]
    assert 2 < town["options"] / town["students"] < 4
    found = embedded.run(kind="match", instance_id=town["id"])
    assert 0.05 < found["unassigned"] / town["students"] < 0.15
    assert found["empty_seats"] > found["unassigned"]
    assert len(found["reserves"]) == town["schools"]
