"""What column names mean, in English, Spanish, Portuguese, German, French, Polish and Chinese."""

import re
import unicodedata

ROLES = ("open", "high", "low", "close")


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


# Best first: a close beats a last trade, which beats a settlement price.
_MEANINGS = [
    ("open", "open opening o apertura abertura eroffnung eroeffnung eroffn erster ouverture ouv "
     "ouvert premier otwarcie otwarcia 开盘 開盤 开 開 今开 开市 開市"),
    ("high", "high highest h hi max maximum tmax maximo maxima alto alta hoch hochst hoechst "
     "hochster haut najwyzszy najwyzsza maks maksimum maksymalny 最高 高"),
    ("low", "low lowest l lo min minimum tmin minimo minima bajo baixo baixa tief tiefst "
     "tiefster bas najnizszy najnizsza minimalny 最低 低"),
    ("close", "close closing c cierre fechamento fecho schluss cloture clot fermeture "
     "zamkniecie zamkniecia 收盘 收盤 收 今收 收市"),
    ("close", "last ltp ultimo ultima ult zuletzt letzter dernier ostatnio ostatni 最新"),
    ("close", "settle settlement 结算"),
]  # fmt: skip
_RANKED = {w: (role, rank) for rank, (role, text) in enumerate(_MEANINGS) for w in text.split()}
_PRICE = _set("price value precio valor preco cotacao kurs preis wert cours prix valeur cena "
              "wartosc 价格 價格 价 價")  # fmt: skip
_FILLER = _PRICE | _set(
    "px d de do du of plus day daily s index usd eur gbp brl pln cny rs 元 指数"
)
DECOY = _set(
    "prev previous prior pre yesterday anterior vortag vortages veille precedent precedente "
    "poprzedni poprzednie 前 昨 52 ytd year interest int time date change chg pct percent var "
    "volume vol qty size"
)
_ADJUSTED = _set("adj adjusted ajustado ajuste ajustee bereinigt 复权")
DATE = _set("date datetime timestamp time dt ds t day period month unix epoch ts fecha data datum "
            "zeit zeitstempel jour czas dzien 日期 时间 時間")  # fmt: skip
CLOCK = _set("time hour hora zeit uhrzeit stunde heure czas godzina 时间 時間")
MINUTE = _set("minute minuto minuta 分")
YEAR = _set("year yr ano jahr annee rok 年 年份")
MONTH = _set("month mo mes monat mois miesiac 月 月份")
DAY = _set("day dy dia tag jour dzien 日")
SERIES = _set("path ticker symbol station instrument isin simbolo symbole 代码 股票代码")
ASIDE = _set("volume vol volumen wolumen 成交量 id latitude longitude elevation unnamed")

_HAN = sorted(w for w in {*_RANKED, *_FILLER, *DECOY, *_ADJUSTED, *DATE} if not w.isascii())
_HAN += ["年份", "月份", "股票代码", "代码", "成交量"]
_WORD = re.compile("|".join(sorted(_HAN, key=len, reverse=True)) + r"|[a-z]+|\d+|%|[^\W_]")


def plain(text: str) -> str:
    """Lower case, without accents."""
    text = unicodedata.normalize("NFKD", text.casefold().replace("ł", "l"))
    return "".join(letter for letter in text if not unicodedata.combining(letter))


def words(name: str) -> list[str]:
    name = re.sub(r"^\d\w?\. ", "", name[:200])  # "1. open"
    name = plain(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", name))  # "PrevClose"
    name = re.sub(r"(?<=[a-z]{3})((?<=ng)s)?(kurs|price)\b|\btages", " ", name)  # "Tageshöchstkurs"
    return _WORD.findall(name)


def is_one_of(name: str, vocabulary: frozenset[str]) -> bool:
    return "".join(words(name)) in vocabulary


def mentions(name: str, vocabulary: frozenset[str]) -> bool:
    return not vocabulary.isdisjoint(words(name))


def meaning(name: str) -> tuple[str, str, int] | None:
    """A name's family, role and rank (low is best): "Bid High" is the high of the family "bid"."""
    found = words(name)
    if "%" in found or not DECOY.isdisjoint(found):
        return None
    rest = [word for word in found if word not in _FILLER]
    keys = [word for word in rest if word in _RANKED and (len(word) > 1 or not word.isascii())]
    keys = keys or [word for word in rest if word in _RANKED and rest == [word]]
    if not keys:
        return ("", "close", len(_MEANINGS)) if not rest and _PRICE.intersection(found) else None
    if len({_RANKED[key][0] for key in keys}) > 1:  # "High-Low"
        return None
    family = ["adjusted" if word in _ADJUSTED else word for word in rest if word not in keys]
    return " ".join(family), *_RANKED[keys[0]]


def known(name: str) -> bool:
    return meaning(name) is not None or is_one_of(name, DATE | YEAR)
