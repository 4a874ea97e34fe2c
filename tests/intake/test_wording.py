"""Ranks and ratings as forms word them."""

import pytest

from tests.support.reading import answered, options, previewed, read

SCHOOLS = "school,capacity\nElm School,1\nOak School,1\nAsh School,1"


def grid(best, second, none, header="{}"):
    headers = ",".join(header.format(f"{name} School") for name in ("Elm", "Oak", "Ash"))
    rows = f"a,{best},{second},{none}\nb,{none},{best},{second}\nc,{second},{none},{best}"
    return {"schools": SCHOOLS, "applications": f"student,{headers}\n{rows}"}


def initials(instance):
    return ["".join(school[0] for school in own) for own in options(instance).values()]


@pytest.mark.parametrize(
    ("header", "cells", "codes"),
    [
        ("{}", "Very interested|Somewhat interested|Not interested", ["rating_order"]),
        ("Interés [{}]", "Bastante|Poco|Nada", ["rating_order"]),
        ("Avis [{}]", "Intéressé|Un peu intéressé|Pas du tout", ["rating_order"]),
        ("{}", "Yes|Maybe|No", ["rating_order"]),
        ("{}", "5 - Love it|2 - OK|0 - No", []),
        ("{}", "★★★|★|", ["cell_meaning"]),
        ("Rate {}", "70%|30%|0%", []),
        ("Rate (1 = best) [{}]", "1|2|", []),
        ("Rank (3 is your favourite) [{}]", "3|2|", []),
        ("Rate [{}]", "1st|2nd|Would not attend", []),
        ("Rank [{}]", "Top choice|Last choice|X", []),
        ("Rank [{}]", "1|2|-99", []),
        ("Rank [{} (north)]", "1|2|", ["unknown_school"]),
    ],
)
def test_a_grid_in_words(header, cells, codes):
    instance, questions = answered(grid(*cells.split("|"), header))
    assert (initials(instance), questions) == (["EO", "OA", "AE"], codes)


def test_ratings_that_run_like_ranks_are_a_question():
    assert initials(answered(grid(1, 2, "", "Rate [{}]"), "Ranks")[0]) == ["EO", "OA", "AE"]


@pytest.mark.parametrize("row", ["x,,x", "TRUE,FALSE,TRUE", "Elm School,,Ash School"])
def test_ticked_schools_are_tied(row):
    files = grid("", "", "")
    files["applications"] = files["applications"].split("\n")[0] + f"\na,{row}"
    instance, warnings = read(files)
    assert sorted(initials(instance)[0]) == ["A", "E"]
    assert "drawn by lot" in warnings


def test_a_word_that_the_order_leaves_out_is_not_wanted_and_is_warned_of():
    found = previewed(grid("Good", "Fair", "Awful"), value_order={"Elm School": ["Good", "Fair"]})
    assert [len(each.schools) for each in found.sample_lists] == [2, 2, 2]
    assert "unlisted_ratings" in found.instance.warning_codes


def test_ratings_in_words_with_a_row_per_choice():
    rows = "student,school,interest\na,Oak School,Low\na,Elm School,High\na,Ash School,None"
    assert initials(answered({"schools": SCHOOLS, "applications": rows})[0]) == ["EO"]
