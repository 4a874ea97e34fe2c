"""Page one of any result, from what the public API serves. The terminal prints it too."""

from dataclasses import replace

from app.reports.caveats import caveats, other_warnings
from app.reports.content import Summary
from app.reports.kinds import backtest, evaluate, match, plan, study, sweep, tradeoff
from app.reports.plans import Case, case_of
from app.schemas import results
from app.schemas.jobs import JobOut
from app.schemas.requests import stored_request


def summarize(job: JobOut, result: results.AnyResult) -> Summary:
    return summary_of(case_of(stored_request(job.request), result), result)


def summary_of(case: Case, result: results.AnyResult) -> Summary:
    own = _by_kind(case, result)
    return replace(
        own, caveats=[*caveats(case, result), *own.caveats], other_warnings=other_warnings(result)
    )


def _by_kind(case: Case, result: results.AnyResult) -> Summary:
    match result:
        case results.BacktestResult():
            return backtest.summary(case, result)
        case results.PlanResult():
            return plan.summary(case, result)
        case results.MatchResult():
            return match.summary(case, result)
        case results.EvaluateResult():
            return evaluate.summary(case, result)
        case results.SweepResult():
            return sweep.summary(case, result)
        case results.TradeoffResult():
            return tradeoff.summary(case, result)
        case results.StudyResult():
            return study.summary(case, result)
