"""The noise in utilities, where nobody has stated its scale."""

import numpy as np

from app.intake.assembly.draft import Draft
from app.intake.notes import Notes, Offer
from app.schemas.instances import Demand
from app.schemas.problems import Fault

_DEVIATION = {"gumbel": np.pi / np.sqrt(6), "normal": 1.0}  # at scale 1


def assume_noise(draft: Draft, demand: Demand, notes: Notes, path: tuple[str, ...]) -> None:
    """The default cannot pass as a footnote where it would decide the lists by itself."""
    noise = demand.noise or "gumbel"
    text = (
        f"The noise in utilities was not fully stated, so it is taken as {noise.capitalize()} of"
        " scale 1. Set demand.noise and demand.scale to change that."
    )
    draft.assumptions.append(text)
    notes.warn("assumed_noise", text)
    asked = any(question.code in ("cell_meaning", "layout") for question in notes.questions)
    if asked or not 0 < (spread := _usual_spread(draft)) <= _DEVIATION[noise]:
        return None
    text = (
        f"A student's utilities usually span only {spread:.3g}, so noise of scale 1 would swamp"
        " them and make the lists nearly random."
    )
    if path != ("settings",):  # JSON has no previews
        return notes.warn("swamping_noise", f"{text} Set demand.scale.")
    small = float(f"{spread / 10:.1g}")
    offers: list[Offer] = [
        (f"Utilities, with little noise (scale {small:g})", {"demand": {"scale": small}}),
        ("Utilities, with noise of scale 1", {"demand": {"scale": 1}}),
    ]
    if draft.may_be_ratings and demand.kind is None and demand.noise is None:
        label = "Ratings: higher is better, and 0 is not interested"
        negative = draft.utility is not None and (draft.utility < 0).any()
        offers.insert(1 if negative else 0, (label, {"cells": "rating"}))
    place = Fault(detail=f"{text} What are these numbers?", code="swamping_noise")
    place.pointer = "/settings/demand/scale"
    return notes.ask(place, offers, meanwhile="the noise has scale 1")


def _usual_spread(draft: Draft) -> float:
    """From a student's worst option to their best. Having no school is one, of utility 0."""
    if draft.utility is None or not len(draft.utility):
        return 0.0
    best, worst = np.zeros((2, len(draft.students)))
    np.maximum.at(best, draft.student, draft.utility)
    np.minimum.at(worst, draft.student, draft.utility)
    spreads = (best - worst)[best > worst]
    return float(np.median(spreads)) if len(spreads) else 0.0
