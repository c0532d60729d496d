from datetime import date, datetime, timedelta
from decimal import Decimal

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from settlement.files.dates import DateOrder, Moment, date_order, read_day, read_moment, read_month, read_time
from settlement.files.numbers import NATIVE, decimal_mark, plain_numbers, why_not_a_number
from settlement.register.columns import BadValue

SPANISH = [
    *("enero", "febrero", "marzo", "abril", "mayo", "junio", "julio"),
    *("agosto", "septiembre", "octubre", "noviembre", "diciembre"),
]


def numbers(*texts, comma_separated=False):
    cells = pl.Series(texts, dtype=pl.String)
    read = plain_numbers(cells, decimal_mark([cells], comma_separated=comma_separated))
    return [text and Decimal(text) for text in read]


@given(
    st.lists(
        st.decimals(-(10**9), 10**9, places=3) | st.integers(-(10**7), 10**7).map(Decimal), min_size=1, max_size=4
    ),
    st.sampled_from([(".", ""), (".", ","), (",", ""), (",", "."), (",", "\u00a0"), (".", "'")]),
    st.sampled_from(["-{}", "({})", "{}-", "\u2212{}"]),
    st.sampled_from(["{}", "B/. {}", "B/.{}", "$ {}", "{} USD"]),
)
def test_a_number_comes_back_or_is_refused_and_never_misread(values, marks, minus, currency):
    def written(value):
        digits = currency.format(f"{abs(value):,f}".translate({ord("."): marks[0], ord(","): marks[1]}))
        return minus.format(digits) if value < 0 else digits

    texts = [written(value) for value in values]
    assert all(read in (value, None) for read, value in zip(numbers(*texts), values, strict=True))
    assert numbers(*texts, written(Decimal("0.5")))[:-1] == values


def test_the_decimal_mark_comes_from_the_whole_column():
    assert numbers("9,00", "1.234") == [9, 1234]
    assert numbers("9.00", "1,234") == [9, 1234]
    assert numbers("1,234", "7") == [None, 7]
    assert numbers("1.234", comma_separated=True) == [Decimal("1.234")]
    assert numbers("1,234", comma_separated=True) == [None]
    assert numbers("1.5", "2.5", "9,00") == [Decimal("1.5"), Decimal("2.5"), None]
    assert numbers(NATIVE + "1.234", "9,00", None) == [Decimal("1.234"), 9, None]
    assert numbers("1,23,4", "--1", "(-1)", "1 2", "nan", "B/.") == [None] * 6
    assert "--decimal" in why_not_a_number("1,234", None)


@given(
    st.lists(st.dates(date(1970, 1, 1), date(2059, 12, 31)), min_size=1, max_size=3),
    st.sampled_from(
        [
            *(
                f.format
                for f in ("{:%d/%m/%Y}", "{:%m/%d/%Y}", "{:%d.%m.%y}", "{:%Y/%m/%d}", "{:%Y%m%d}", "{:%b %d, %Y}")
            ),
            lambda day: f"{day.day} de {SPANISH[day.month - 1].title()} de {day.year}",
            lambda day: f"{day.day}-{SPANISH[day.month - 1][:3]}.-{day:%y}",
            lambda day: f"{day.month}/{day.day}/{day.year} 12:00:00 a. m.",
            lambda day: str((day - date(1899, 12, 30)).days),
        ]
    ),
)
def test_a_date_comes_back_or_is_refused_and_never_misread(days, write):
    texts = [write(day) for day in days]
    for text, day in zip(texts, days, strict=True):
        assert read_day(text, date_order([*texts, write(date(2024, 7, 31))])) == day
        try:
            assert read_day(text, date_order(texts)) == day
        except BadValue as bad:
            assert "--dates" in str(bad)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2024-07-31 24:00", datetime.fromisoformat("2024-08-01 00:00")),
        ("2024-07-31T23:59:59.999", datetime.fromisoformat("2024-08-01 00:00")),
        (NATIVE + "45504.99999999", datetime.fromisoformat("2024-08-01 00:00")),
        ("45504,25", datetime.fromisoformat("2024-07-31 06:00")),
        ("miércoles, 31 de julio de 2024 1:15 p. m.", datetime.fromisoformat("2024-07-31 13:15")),
    ],
)
def test_times(text, expected):
    moment = read_moment(text, None)
    assert datetime.fromisoformat(str(moment.day)) + (moment.time or timedelta()) == expected


def test_offsets_and_lone_times():
    for offset, hours in (("Z", 0), ("-05:00", -5), ("-0500", -5), (" UTC-5", -5), ("+05:30", 5.5)):
        moment = read_moment(f"2024-07-31T10:00:00{offset}", None)
        assert moment == Moment(date(2024, 7, 31), timedelta(hours=10), timedelta(hours=hours))
    assert read_time("24:00") == timedelta(days=1)


@pytest.mark.parametrize(
    "text",
    [
        "2024-07",
        "07/2024",
        "2024/7",
        "jul-24",
        "Julio de 2024",
        "202407",
        "01/07/2024",
        "7/1/2024",
        "45474",
        "2024-07-31",
    ],
)
def test_months(text):
    assert read_month(text, date_order([], [text])) == "2024-07"


@pytest.mark.parametrize(
    "text", ["", "2024", "07/24", "2024-13", "2024-07-15", "julio", "31/02/2024", "2024-07-01 25:00"]
)
def test_what_is_no_month(text):
    with pytest.raises(BadValue):
        read_month(text, DateOrder.DAY_FIRST)
