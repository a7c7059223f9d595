"""What names mean, in English, Spanish, Portuguese, German, French, Polish and Chinese.

Names are needed only where the numbers cannot speak: a close on its own, a high and a low, a file
of one row. Whole bars, keys and times are found by how they behave, in any language, so these
lists have no reason to grow.
"""

import re
import unicodedata
from typing import NamedTuple

ROLES = ("open", "high", "low", "close")

# fmt: off
# Best first: a close beats a last trade, which beats a settlement price.
_ROLE_WORDS = [
    ("open", {
        "open", "opening", "o", "apertura", "abertura", "eroffnung", "eroeffnung", "eroffn",
        "erster", "ouverture", "ouv", "ouvert", "premier", "otwarcie", "otwarcia",
        "开盘", "開盤", "开", "開", "今开", "开市", "開市",
    }),
    ("high", {
        "high", "highest", "h", "hi", "max", "maximum", "tmax", "maximo", "maxima", "alto", "alta",
        "hoch", "hochst", "hoechst", "hochster", "haut", "najwyzszy", "najwyzsza", "maks",
        "maksimum", "maksymalny", "最高", "高",
    }),
    ("low", {
        "low", "lowest", "l", "lo", "min", "minimum", "tmin", "minimo", "minima", "bajo", "baixo",
        "baixa", "tief", "tiefst", "tiefster", "bas", "najnizszy", "najnizsza", "minimalny",
        "最低", "低",
    }),
    ("close", {
        "close", "closing", "c", "cierre", "fechamento", "fecho", "schluss", "cloture", "clot",
        "fermeture", "zamkniecie", "zamkniecia", "收盘", "收盤", "收", "今收", "收市",
    }),
    ("close", {
        "last", "ltp", "ultimo", "ultima", "ult", "zuletzt", "letzter", "dernier", "ostatnio",
        "ostatni", "最新",
    }),
    ("close", {"settle", "settlement", "结算"}),
]
# On its own, one of these is a close of the lowest rank.
_PRICE = {
    "price", "value", "precio", "valor", "preco", "cotacao", "kurs", "preis", "wert", "cours",
    "prix", "valeur", "cena", "wartosc", "价格", "價格", "价", "價",
}
_FILLER = _PRICE | {
    "px", "d", "de", "do", "du", "of", "plus", "day", "daily", "s", "index", "usd", "eur", "gbp",
    "brl", "pln", "cny", "rs", "元", "指数",
}
ADJUSTED = {"adj", "adjusted", "ajustado", "ajuste", "ajustee", "bereinigt", "复权"}
# "Previous close" and "52-week high" are no part of their row's bar.
DECOY = {
    "prev", "previous", "prior", "pre", "yesterday", "anterior", "vortag", "vortages", "veille",
    "precedent", "precedente", "poprzedni", "poprzednie", "前", "昨", "52", "ytd", "year",
    "interest", "int", "time", "date", "change", "chg", "pct", "percent", "var", "volume", "vol",
    "qty", "size",
}
# Numbers that are read only when they are asked for.
ASIDE = {
    "volume", "vol", "volumen", "wolumen", "成交量", "id", "latitude", "longitude", "elevation",
    "unnamed",
}
DATE = {
    "date", "datetime", "timestamp", "time", "dt", "ds", "t", "day", "period", "month", "unix",
    "epoch", "ts", "fecha", "data", "datum", "zeit", "zeitstempel", "jour", "czas", "dzien",
    "日期", "时间", "時間",
}
YEAR = {"year", "yr", "yy", "yyyy", "ano", "jahr", "annee", "rok", "年", "年份"}
QUARTER = {"quarter", "qtr"}
MONTH = {"month", "mo", "mes", "monat", "mois", "miesiac", "月", "月份"}
DAY = {"day", "dy", "dia", "tag", "jour", "dzien", "日"}
DAY_OF_YEAR = DAY | {"doy", "dayofyear", "yday", "jday", "julianday"}
CLOCK = {
    "time", "hour", "hr", "hh", "hhmm", "hora", "zeit", "uhrzeit", "stunde", "heure", "czas",
    "godzina", "时间", "時間",
}
_ELAPSED = {"seconds", "minutes", "hours", "days", "weeks", "elapsed"}
MINUTE = {"minute", "minuto", "minuta", "分"}
SERIES = {
    "path", "ticker", "symbol", "station", "instrument", "isin", "simbolo", "symbole", "代码",
    "股票代码",
}

_MONTH_NAMES = [
    ("january", "enero", "janeiro", "januar", "janvier", "styczen", "stycznia"),
    ("february", "febrero", "fevereiro", "februar", "fevrier", "luty", "lutego"),
    ("march", "marzo", "marco", "marz", "maerz", "mrz", "mars", "marzec", "marca"),
    ("april", "abril", "avril", "kwiecien", "kwietnia"),
    ("may", "mayo", "maio", "mai", "maj", "maja"),
    ("june", "junio", "junho", "juni", "juin", "czerwiec", "czerwca"),
    ("july", "julio", "julho", "juli", "juillet", "lipiec", "lipca"),
    ("august", "agosto", "aout", "sierpien", "sierpnia"),
    ("september", "septiembre", "setembro", "septembre", "wrzesien", "wrzesnia"),
    ("october", "octubre", "outubro", "oktober", "octobre", "pazdziernik", "pazdziernika"),
    ("november", "noviembre", "novembro", "novembre", "listopad", "listopada"),
    ("december", "diciembre", "dezembro", "dezember", "decembre", "grudzien", "grudnia"),
]
# fmt: on

# Every name of a month, cut to three letters or more. "jui" is both June and July in French.
MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
_ROLE_AND_RANK = {
    word: (role, rank) for rank, (role, group) in enumerate(_ROLE_WORDS) for word in group
}

# Chinese has no spaces, so its known words are matched first, the longest before the others.
_KNOWN = set().union(_ROLE_AND_RANK, _FILLER, ADJUSTED, DECOY, ASIDE, DATE, YEAR, MONTH, SERIES)
_CHINESE = sorted((word for word in _KNOWN if not word.isascii()), key=len, reverse=True)
_WORD = re.compile("|".join([*_CHINESE, r"[a-z]+|\d+|%|[^\W_]"]))


class Meaning(NamedTuple):
    """What a name says: "Bid High" has the role "high" in the family "bid"."""

    family: str
    role: str
    rank: int  # among names for one role, the lowest is best


def plain(text: str) -> str:
    """Lower case, without accents."""
    text = unicodedata.normalize("NFKD", text.casefold().replace("ł", "l"))
    return "".join(letter for letter in text if not unicodedata.combining(letter))


def words(name: str) -> list[str]:
    name = re.sub(r"^\d\w?\. ", "", name[:200])  # "1. open"
    name = plain(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", name))  # "PrevClose"
    name = re.sub(r"(?<=[a-z]{3})((?<=ng)s)?(kurs|price)\b|\btages", " ", name)  # "Tageshöchstkurs"
    return _WORD.findall(name)


def is_one_of(name: str, vocabulary: set[str]) -> bool:
    return "".join(words(name)) in vocabulary


def mentions(name: str, vocabulary: set[str]) -> bool:
    return not vocabulary.isdisjoint(words(name))


def meaning(name: str) -> Meaning | None:
    found = words(name)
    if "%" in found or not DECOY.isdisjoint(found):
        return None
    rest = [word for word in found if word not in _FILLER]
    if not rest:
        return Meaning("", "close", len(_ROLE_WORDS)) if _PRICE.intersection(found) else None
    keys = [word for word in rest if word in _ROLE_AND_RANK]
    if len(rest) > 1:  # an initial counts only on its own: "Temp (C)" is no close
        keys = [word for word in keys if len(word) > 1 or not word.isascii()]
    if len({_ROLE_AND_RANK[key][0] for key in keys}) != 1:  # none, or "High-Low"
        return None
    family = ["adjusted" if word in ADJUSTED else word for word in rest if word not in keys]
    return Meaning(" ".join(family), *_ROLE_AND_RANK[keys[0]])


def month(name: str) -> int | None:
    """The number of the month that is written "Mar", "mars", "M03" or "3月"."""
    name = plain(name[:30]).strip(" .")
    if match := re.fullmatch(r"m(\d\d?)|(\d\d?)月", name):
        return int(match[1] or match[2])
    return MONTHS.get(name)


def is_pattern(name: str) -> bool:
    """Whether a name spells out the digits of its dates, as "YYYYMMDD" does."""
    return bool(re.fullmatch(r"(?=.*yy)[ymdhs]{6,}", "".join(words(name))))


def is_time(name: str) -> bool:
    return is_one_of(name, DATE | YEAR) or is_pattern(name)


def is_known(name: str) -> bool:
    return meaning(name) is not None or is_time(name) or is_one_of(name, _ELAPSED)
