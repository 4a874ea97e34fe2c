"""Warnings where a plan's figures cannot be trusted."""

import math

from solver.analysis.estimates import Estimate
from solver.model.problem import Sampling
from solver.runtime.notice import Notice

_CLEARLY_ABOVE = 0.10  # of the gain on fresh scenarios
_WORTH_A_WORD = 0.03  # enough where the excess is also far beyond the noise of both samples


def overfitting(
    training_gain: float, gain: Estimate, sampling: Sampling, fresh: int
) -> Notice | None:
    """Return a warning if the plan did clearly better in training than on fresh scenarios."""
    if gain.high is None or gain.stderr is None or training_gain <= gain.high + 1e-9:
        return None
    trained = sampling.scenarios if sampling.training == "sampled" else 1
    excess, scale = training_gain - gain.mean, max(abs(gain.mean), 1e-9)
    noise = gain.stderr * math.sqrt(1 + fresh / trained)
    if excess <= _CLEARLY_ABOVE * scale and (excess <= _WORTH_A_WORD * scale or excess < 3 * noise):
        return None
    advice = "Try 'training': 'sampled' with 100 scenarios."
    if sampling.training == "sampled":
        # The excess falls about as 1 / scenarios; aim at the level that draws no warning.
        factor = min(max(excess / scale / _WORTH_A_WORD, 2), 10)
        advice = f"Try {max(100, math.ceil(trained * factor / 50) * 50)} scenarios."
    return Notice(
        "overfitted",
        f"The training gain ({training_gain:,.2f}) is clearly above the gain on fresh scenarios"
        f" ({gain.mean:,.2f}), so the plan is overfitted. Rely on the fresh figure. {advice}",
    )


def uncertain_gain(gain: Estimate, what: str = "The gain") -> Notice | None:
    if gain.low is None or gain.high is None:
        text = f"{what} has no interval, because there is only one evaluation scenario."
        return Notice("no_interval", text)
    if gain.low <= 0 <= gain.high:
        return Notice(
            "uncertain_gain",
            f"{what} may be nothing: its 95% interval, {gain.low:,.2f} to {gain.high:,.2f},"
            " includes zero.",
        )
    if gain.high < 0:
        return Notice(
            "negative_gain", f"{what} is negative: students do worse than with no change."
        )
    return None
