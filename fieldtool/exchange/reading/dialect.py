"""How a file writes its dates and numbers, settled from whole columns."""

import re
from collections.abc import Collection

from fieldtool.errors import FieldtoolError
from fieldtool.forms.dates import DateOrder, orders_shown
from fieldtool.notices import Option, Remedy
from fieldtool.wording import quoted

_SURELY_DECIMAL_COMMA = re.compile(r"-?(\d+,(\d{1,2}|\d{4,})|0,\d+|\d{4,},\d+|\d{1,3}([. \u00a0\u202f]\d{3})+,\d+)")
_SURELY_DECIMAL_POINT = re.compile(r"-?(\d*\.(\d{1,2}|\d{4,})|0\.\d+|\d{4,}\.\d+|\d{1,3}(,\d{3})+\.\d+)")
_THREE_PLACES = re.compile(r"-?[1-9]\d{0,2}([.,]\d{3})+")


def date_order(texts: Collection[str], file_name: str) -> DateOrder:
    proofs, ambiguous = orders_shown(sorted(texts))
    if len(proofs) == 1:
        return next(iter(proofs))
    if proofs or ambiguous:
        doubt = (
            f"{quoted(proofs['mdy'])} has the month first but {quoted(proofs['dmy'])} the day"
            if proofs
            else f"{quoted(ambiguous or '')} could be month/day or day/month, and no other date settles it"
        )
        day_first = Remedy("Or say that the day does.", Option("date_order", "dmy"))
        remedy = Remedy("Say that the month comes first.", Option("date_order", "mdy"), day_first)
        raise FieldtoolError(f"{file_name}: {doubt}.", remedy=remedy, code="date_order_unknown")
    return "mdy"


def has_decimal_comma(integers: Collection[str], numbers: Collection[str], delimiter: str) -> bool:
    """From the texts of the columns that hold whole numbers, and of those that may hold fractions."""
    texts = [*integers, *numbers]
    if not delimiter:  # A workbook's real numbers come with a point, so only those typed as text can have a comma.
        return any(map(_SURELY_DECIMAL_COMMA.fullmatch, texts)) and not any("." in text for text in texts)
    if any(map(_SURELY_DECIMAL_POINT.fullmatch, texts)):
        return False
    if any(map(_SURELY_DECIMAL_COMMA.fullmatch, texts)):
        # Among commas, a lone "12,5" is as likely a slip, and is refused on its own line.
        return delimiter != ","
    doubtful, grouped = (sorted(filter(_THREE_PLACES.fullmatch, own)) for own in (numbers, integers))
    if delimiter != "," and grouped:
        return "." in grouped[0] and delimiter == ";"
    if doubtful and (delimiter == ";" or (delimiter != "," and any("," in text for text in doubtful))):
        comma = Remedy("Or say that it is a comma.", Option("decimal", "comma"))
        remedy = Remedy("Say that the decimal sign is a point.", Option("decimal", "point"), comma)
        raise FieldtoolError(
            f"{quoted(doubtful[0])} could be thousands or a decimal.", remedy=remedy, code="decimal_sign_unknown"
        )
    return False
