"""What the patients' times show with no family assumed."""

import numpy as np

from modelspec.arrays import Array
from modelspec.patients import Patients
from modelspec.results.fitting import Z_95, Observed

_EVENTS_IN_A_SPAN, _MOST_SPANS = 15, 12


def observed(patients: Patients) -> Observed:
    """Someone who is censored at the time of an event is still at risk of it.

    The limits are Greenwood's, on the scale of ln S, as R's `survfit` gives by default.
    """
    exits, event_times = np.sort(patients.years), patients.years[patients.events]
    times, deaths = np.unique(event_times, return_counts=True)
    at_risk = len(exits) - np.searchsorted(exits, times)
    steps, survival = np.append(0, times), np.append(1, np.cumprod(1 - deaths / at_risk))
    terms = deaths / np.where(at_risk > deaths, at_risk * (at_risk - deaths), np.nan)
    spread = np.exp(Z_95 * np.sqrt(np.append(0, np.cumsum(terms))))
    edges = _span_edges(event_times, exits[-1])
    exposure = np.diff([np.minimum(exits, edge).sum() for edge in edges])
    return Observed(
        patients=len(exits),
        events=len(event_times),
        exits=exits,
        steps=steps,
        survival=survival,
        lower=survival / spread,
        upper=np.minimum(survival * spread, 1),
        median=_median(steps, survival, exits[-1]),
        edges=edges,
        hazard=np.diff([(event_times <= edge).sum() for edge in edges]) / exposure,
    )


def _median(steps: Array, survival: Array, follow_up: float) -> float:
    """Where survival is exactly a half for a while, the middle of that while."""
    is_half = np.isclose(survival, 0.5, rtol=1e-9, atol=0)
    if not (reached := is_half | (survival < 0.5)).any():
        return np.nan
    i = int(reached.argmax())
    return float((steps[i] + np.append(steps, follow_up)[i + 1]) / 2 if is_half[i] else steps[i])


def _span_edges(event_times: Array, follow_up: float) -> Array:
    count = int(np.clip(len(event_times) // _EVENTS_IN_A_SPAN, 1, _MOST_SPANS))
    inner = np.quantile(event_times, np.arange(1, count) / count, method="lower")
    return np.unique([0, *inner, follow_up])
