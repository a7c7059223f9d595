"""Which columns are the open, high, low and close.

Names propose and numbers decide: known names are believed if their columns behave as a bar, and
what they leave open is found by behaviour. In doubt, the user is asked.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

from bridgeviz._reading import behaviour, words
from bridgeviz._reading.behaviour import Bar, Rows
from bridgeviz._reading.layout import Column, find, names
from bridgeviz._reading.notes import Notes, ReadError, ask
from bridgeviz._reading.series import Name, pick
from bridgeviz._reading.words import ROLES

_FAR = 30  # in moves from row to row; the range of a real bar is about 2
_MOST_CANDIDATES = 40  # a bar is not sought further to the right
# For unnamed columns in the usual order; set by trial, on the files of tests/reading.
_MISFITS = 0.2  # the share of rows that may break a bar's bounds
_REVERSED = 1.5  # by this factor the close must follow the open, rather than the open the close


@dataclass(frozen=True)
class Roles:
    bar: Bar
    choices: list[Name] | None = None  # of series, where several bars stand side by side
    chosen: Name | None = None


def given(columns: list[Column], by_role: Mapping[str, object], numeric: list[Column]) -> Roles:
    if not by_role or not set(by_role) <= set(ROLES):
        raise ReadError(f"columns={by_role!r}: its keys must be among {ROLES}.", "columns")
    named = [role for role in ROLES if role in by_role]
    return Roles({role: find(columns, by_role[role], "columns", numeric) for role in named})


def guess(numeric: list[Column], rows: Rows, series: object, notes: Notes) -> Roles:
    if not numeric:
        raise ReadError("No column beside the dates holds numbers.")
    has_header = any(column.label for column in numeric)
    unclear = None
    try:
        proposed = _by_name(numeric, series) if has_header else _by_position(numeric)
    except ReadError as error:
        if error.option == "series":
            raise
        proposed, unclear = Roles({}), error
    bar = proposed.bar
    believed = _keeps_order(bar, rows) if not has_header else _is_believable(bar, rows)
    if believed and len(bar) == 4:
        if not has_header:
            told = "There is no header: the first four numbers are read as open, high, low, close."
            notes.add("roles", told)
        return proposed

    # Complete the names; or, if they are wrong or say little, do without them.
    attempts = [bar] if believed else []
    if proposed.chosen is None and (not believed or len(bar) < 2):
        attempts.append({})
    fits = []
    for kept in attempts:
        fits = behaviour.fits(rows, _candidates(numeric, kept))
        if "open" in kept and "close" in kept:  # the names have settled their order
            fits = [fit._replace(follows=True) for fit in fits]
        if found := behaviour.clear_best(rows, fits):
            _tell_found(found, bar if has_header else {}, notes)
            return replace(proposed, bar=found)

    if believed and len(bar) == 2 < len(numeric) and rows.lie_apart(bar, _FAR):
        told = f"{bar['high'].name!r} and {bar['low'].name!r} lie far apart for a high and a low"
        notes.add("roles", f"{told}. If they are tickers, column= picks one.", caution=True)
    if believed or (has_header and _has_one_stray(bar, rows)):
        return proposed
    if unclear:
        raise unclear
    main = [one for one in numeric if one.label and not words.mentions(one.label, words.ASIDE)]
    main = main or numeric
    if len(main) == 1:
        return Roles({"close": main[0]})
    raise _doubt(numeric, len(main), has_header, like_bar=bool(fits) and len(main) <= 10)


def report_unread(bar: Bar, columns: list[Column], notes: Notes) -> None:
    """Warn of a column that may hold a part of the bar that was not found."""
    unread = [column for column in columns if column not in bar.values()]
    for role in (role for role in ROLES if role not in bar):
        likely = [column for column in unread if _role(column) == role]
        if not likely and len(bar) > 1 and ("open" in bar or len(bar) == 3):
            likely = [one for one in unread if one.kind == "number" and not _is_aside(one)]
        if likely:
            column = max(likely, key=lambda column: bool(column.kind))
            why = "is not read, unless columns= names it" if column.kind else "is empty"
            notes.add(
                "roles", f"There is no {role}: the column {column.name!r} {why}.", caution=True
            )


def _role(column: Column) -> str | None:
    meaning = words.meaning(column.label)
    return meaning.role if meaning else None


def _is_aside(column: Column) -> bool:
    return words.mentions(column.label, (words.ASIDE | words.DECOY) - {"unnamed"})


def _by_position(numeric: list[Column]) -> Roles:
    return Roles(dict(zip(ROLES, numeric, strict=False)) if len(numeric) >= 4 else {})


def _by_name(numeric: list[Column], series: object) -> Roles:
    """The bar, or the close, that the names propose. It is empty if they propose none."""
    has_initials = set("ohlc") <= {column.label.lower() for column in numeric}
    families: dict[str, list[Column]] = defaultdict(list)
    for column in numeric:
        meaning = words.meaning(column.label)
        is_ticker = column.label.lower() in set("ohlc") and not has_initials  # C is Citigroup
        if meaning and not is_ticker:
            families[f"{column.group} {meaning.family}".strip()].append(column)
    bars: list[Name] = [name for name in families if len(set(map(_role, families[name]))) > 1]

    if bars and series is not None:
        chosen = pick(bars, series, "in the header")
    elif not bars or "" in bars:
        chosen = ""
    elif len(bars) > 1:
        chosen = pick(bars, None, "side by side")
    elif not families[""]:
        chosen = bars[0]
    else:
        raise ask("It is unclear which columns belong to one bar", "columns", names(numeric))

    bar = {}
    for role in ROLES if bars else ["close"]:
        ranks = {
            column: meaning.rank
            for column in families[str(chosen)]
            if (meaning := words.meaning(column.label)) and meaning.role == role
        }
        best = [column for column in ranks if ranks[column] == min(ranks.values())]
        if len(best) > 1:
            cause = f"Both {best[0].name!r} and {best[1].name!r} may be the {role}"
            raise ask(cause, "columns" if bars else "column", names(numeric))
        if best:
            bar[role] = best[0]
    return Roles(bar, bars if len(bars) > 1 else None, chosen or None)


def _is_believable(bar: Bar, rows: Rows) -> bool:
    """Whether named columns behave as one bar. LOW, OPEN, HIGH and MAX are also tickers."""
    if not bar or rows.misfits(bar) > 0.5:
        return False
    if bar.keys() <= {"high", "low"}:  # a year's temperatures may lie any distance apart
        return True
    return not rows.lie_apart(bar, _FAR if "close" in bar else len(bar))


def _has_one_stray(bar: Bar, rows: Rows) -> bool:
    """Whether four named columns are a bar that needs repair, as with a wrongly adjusted close."""
    if len(bar) < 4:
        return False
    rests = [{role: bar[role] for role in bar if role != stray} for stray in bar]
    return not all(rows.lie_apart(rest, 5) for rest in rests)


def _keeps_order(bar: Bar, rows: Rows) -> bool:
    """Whether unnamed columns are an open, a high, a low and a close, in that order."""
    if not bar or rows.misfits(bar) > _MISFITS:
        return False
    first, last = bar["open"], bar["close"]
    enough_rows = rows.values(first).shape[1] >= 5
    is_reversed = enough_rows and rows.gap(first, last) > _REVERSED * rows.gap(last, first)
    return not is_reversed and not rows.follows(last, first)


def _candidates(numeric: list[Column], kept: Bar) -> dict[str, list[Column]]:
    """For each role, the column that is `kept` for it, or else all that might have it."""
    free = [one for one in numeric if one not in kept.values() and not _is_aside(one)]
    free = free[:_MOST_CANDIDATES]
    if not kept:
        return dict.fromkeys(ROLES, free)
    free = [one for one in free if not words.mentions(one.label, words.ADJUSTED)]
    return {
        role: [kept[role]] if role in kept else [one for one in free if _role(one) in (None, role)]
        for role in ROLES
    }


def _tell_found(found: Bar, named: Bar, notes: Notes) -> None:
    new = [
        f"{found[role].name!r} is the {role}"
        for role in found
        if found[role] is not named.get(role)
    ]
    overruled = any(found[role] is not named[role] for role in named)
    despite = ", despite the names" if overruled else ""
    told = f"From how the numbers behave{despite}: {', '.join(new)}. columns= changes that."
    notes.add("roles", told, caution=overruled)


def _doubt(numeric: list[Column], count: int, has_header: bool, *, like_bar: bool) -> ReadError:
    if not has_header and count >= 4:
        cause = "There is no header, and the numbers are not in the order open, high, low, close"
    elif like_bar:
        cause = "The numbers look like bars, but do not show clearly which column has which role"
    else:
        cause = f"There are {count:,} columns of numbers, which do not behave as one bar"
    if like_bar:
        return ask(cause, "columns", names(numeric), "column= for a single series")
    return ask(cause, "column", names(numeric), "columns= to name the parts of a bar")
