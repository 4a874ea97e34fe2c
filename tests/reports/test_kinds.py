import re

import pytest

from app.reports.html import report_html
from app.reports.summary import summarize
from tests.reports import examples
from tests.reports.examples import EVERY_KIND
from tests.support.report_reader import Page


def read(finished):
    return Page(report_html(finished))


@pytest.mark.parametrize("kind", EVERY_KIND)
def test_only_the_appendix_has_jargon_fractions_of_a_child_or_simulated_totals(kind):
    page = read(EVERY_KIND[kind]())
    plain = re.sub(r"[\d.]+[%m]", "", page.before_appendix)
    assert not re.findall(r"\w+_\w+|\b(?:um|ceum|ieum|points?|interval)\b|\d\.\d", plain)
    assert not {"137", "103", "481", "344", "1,271", "457"} & set(plain.split())
    assert not {"src", "href"} & page.attributes


@pytest.mark.parametrize("kind", EVERY_KIND)
def test_a_terminal_gets_the_sentences_of_page_one(kind):
    finished = EVERY_KIND[kind]()
    summary, page_one = summarize(finished.job, finished.result), read(finished).page_one
    printed = [summary.headline, *summary.paragraphs, *summary.caveats]
    for text in [*printed, *map(" ".join, summary.comparison)]:
        assert " ".join(re.findall(r"\w+", text)) in " ".join(re.findall(r"\w+", page_one))


@pytest.mark.parametrize(
    ("unit_cost", "step", "placed", "gains"),
    [
        (250_000, "100,000", ["12", "6"], ["48", "24"]),
        (500_000, "1,000,000", ["60", "30"], ["240", "120"]),
        (1, "class", ["30", "15"], ["120", "60"]),
    ],
)
def test_a_sweep_counts_per_round_sum_or_per_class(unit_cost, step, placed, gains):
    page = read(examples.sweep(unit_cost))
    assert [r[f"Placed per further {step}"] for r in page.table("What each budget buys")] == placed
    assert [r[f"Gain per further {step}"] for r in page.table("Gain per further sum")] == gains


def test_a_trade_off_leads_with_its_balanced_plan():
    page_one = read(examples.tradeoff()).page_one
    assert "The balanced plan: add 150 seats at 2 schools." in page_one
    assert "best ranks places about 80 more children" in page_one
    assert "95% of the best gain in rank and 96% of the most children placed" in page_one


def test_a_flat_trade_off_is_called_flat():
    finished = examples.tradeoff()
    assert "little to trade" not in read(finished).page_one
    finished.result.points[0].forecast.placed.expected = 126
    assert "little to trade" in read(finished).page_one


def test_a_stopped_study_gives_no_answer():
    finished = examples.study()
    finished.result.details["um"]["average"].training.stop_reason = "stopped_by_user"
    assert "cannot say which plan is safest" in read(finished).headings[0]


def test_a_comparison_names_a_winner_only_if_there_is_one():
    page_one = read(examples.comparison()).page_one
    assert "“ours” gains most" in page_one
    assert "places about 20 more children (16 to 24). It costs more, by 50 seats." in page_one
    assert "cannot be told apart" in read(examples.comparison(lead=0)).page_one


def test_a_study_answers_its_question_in_shares_of_the_benefit():
    page = read(examples.study())
    assert page.headings[0] == (
        "If families are strategic, the plan for truthful families loses about a tenth of its"
        " benefit."
    )
    assert re.search("safest .* calculating families: add 150 .* about 4% of", page.page_one)
    assert list(page.table("What each plan loses")[3].values())[1:] == ["50%", "55%"]
    assert "sincere and whole" in page.text
    assert "cannot be compared across such limits" in page.text


def test_a_backtest_sets_the_replay_beside_the_forecast():
    page = read(examples.backtest())
    assert "would have placed 88 more children; the forecast was about 120." in page.headings[0]
    placed, _, moved, *_ = (list(row.values()) for row in page.table("The forecast and the replay"))
    assert placed[1:] == ["120 96 to 144", "88", "Below"]
    assert moved[2:] == ["95", "Within"]
    for words in (
        "4% fewer children",
        "by 27%; the forecast assumed 15%",
        "thumb did better",
        "6 fell within",
    ):
        assert words in page.page_one
    ids = {row["School id"]: row["What happened"] for row in page.table("School ids that changed")}
    assert ids == {
        "B": "Now has the id B2; its seats follow it",
        "D": "Only in the first year",
        "E": "Only in the next year",
    }


def test_a_match_says_where_things_stand_and_how_near_the_official_result():
    page = read(examples.match())
    assert page.headings[0] == "1,550 of 2,000 children get a place."
    for words in ("beside 253 empty seats", "1,999 (99.9%)", "siblings", "3 children above"):
        assert words in page.page_one
    assert page.table("Schools, most crowded first")[0]["School"] == "Alder Bilingual"
    assert page.table("By area")[0]["Share with no place"] == "50%"
