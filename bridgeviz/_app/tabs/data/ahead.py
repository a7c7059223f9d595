"""Looking ahead from a table: its fit, and the scenario that goes on from its last row."""

import math
from functools import lru_cache

from bridgeviz._app import calendar, model
from bridgeviz._app.scenario import CONTROLS, LAW, LEVEL_AWAY, PROCESSES, Scenario, tidy
from bridgeviz._app.tabs.data.filling import Filling
from bridgeviz._app.tabs.data.settings import DataSettings
from bridgeviz._conditioning.calendar import written
from bridgeviz._imputing.forecast import Forecast
from bridgeviz._processes import BY_NAME
from bridgeviz._widgets.form import Offer, Points, as_text
from bridgeviz._widgets.view import Aside, sentence

_PARAMETERS = {
    "sigma": "Volatility σ, per √{}",
    "drift": "Drift, per {}",
    "kappa": "Reversion κ, per {}",
    "mu": "Mean μ",
}
_HALF_LIVES = 5  # in the first horizon: by then a start is all but forgotten
_STEPS, _FEWEST_STEPS, _MOST_STEPS = 60, 20, 250  # of that horizon


@lru_cache(maxsize=1)
def _forecast(filled: Filling, kind: str) -> Forecast | ValueError:
    try:
        return Forecast(filled.table, BY_NAME[kind], tz=filled.options.get("tz"))
    except ValueError as error:  # a table that is too short or too flat can still be filled
        return error


def aside(s: DataSettings, filled: Filling) -> Aside:
    usual = "geometric" if filled.model.geometric else "brownian"
    kind = s.model if s.model in BY_NAME else usual
    others = [] if kind == "ou" else [Offer("Fit Ornstein-Uhlenbeck (OU) instead", {"model": "ou"})]
    fit = _forecast(filled, kind)
    if isinstance(fit, ValueError):
        return Aside(f"Looking ahead: no process can be fitted. {sentence(fit)}")
    noun = calendar.step(fit.every).noun
    stats = [
        (
            _PARAMETERS[name].format(noun),
            _rounded(getattr(fit.process, name), error, 10),
            f"± {error:.2g}",
        )
        for name, error in fit.errors.items()
    ]
    doubt = ""
    if fit.half_life and fit.half_life_range:
        short, long = fit.half_life_range
        upto = f"to {long:.3g}" if long < math.inf else "or more"
        sure = f"(90% range: {short:.3g} {upto})"
        stats.append((f"Half-life, in {noun}s", f"{fit.half_life:.3g}", sure))
        doubt = " A random walk would fit too, so the reversion is not proven." * (long == math.inf)
    return Aside(
        f"Looking ahead from the last value, {fit.start:g} on {written(fit.date)}: "
        f"{PROCESSES[kind]}, fitted to {len(fit.history):,} closes (± one standard error).{doubt} "
        "Use it for the chance of a target before a stop, and for scenarios.",
        stats,
        [Offer("Use this fit", _going_on(fit)), *others],
    )


def _rounded(value: float, error: float, parts: int) -> str:
    """To within one of so many parts of its error."""
    return as_text(tidy(float(value), min(error, abs(value)) / parts))


def _going_on(fit: Forecast) -> dict[str, object]:
    """The settings of a scenario that starts where the table ends, and knows nothing more."""
    steps = _STEPS
    if fit.half_life:
        steps = round(tidy(_HALF_LIVES * fit.half_life, fit.half_life))
        steps = min(max(steps, _FEWEST_STEPS), _MOST_STEPS)
    found: dict[str, object] = {
        name: CONTROLS[name].default for name in LAW if CONTROLS[name].kind == "points"
    }
    found |= model.process_settings(fit.process)
    for name, error in fit.errors.items():
        found[name] = float(_rounded(getattr(fit.process, name), error, 1000))
    found |= {"a": fit.start, "T": steps, "N": steps, "at": steps}
    found |= {"ends": "open", "maximum": "free", "minimum": "free", "method": "auto"}
    found["functions"] = ""
    ahead = Scenario(**found)  # type: ignore[arg-type]
    stop, target = ahead.beyond(fit.start, -LEVEL_AWAY), ahead.beyond(fit.start, LEVEL_AWAY)
    recent = fit.history.iloc[-(steps // 2) :]
    history = dict(zip(map(written, recent.index[:-1]), recent.tolist(), strict=False))
    return found | {
        "view": "exits",
        "lower": stop,
        "upper": target,
        "lower_tilt": 0,
        "upper_tilt": 0,
        "epsilon": ahead.usual_epsilon,
        "every": fit.every,
        "first_date": written(fit.date),
        "T_in": "steps",
        "history": str(Points({**history, written(fit.date): fit.start})),
        "kept": "",
    }
