"""Delivery labels as exchanges and brokers print them. The days are read off a calendar."""

from datetime import date

import pytest

from xladdin.inputs.cells import kinds
from xladdin.inputs.cells.labels import squeezed
from xladdin.inputs.cells.values import Habits, parse, plain
from xladdin.inputs.cells.words import UnreadableError

WEDNESDAY = date(2027, 4, 14)
LABELS = {
    ("2027-04-14", "2027-04-14"): "WD; Within day; Within-Day; D+0",
    ("2027-04-15", "2027-04-15"): "DA; Day ahead; Day-Ahead; D+1; TTF DA; DA 15.04.2027; D/A",
    ("2027-04-15", "2027-04-16"): "BOW; Bal Week; Balance of week",
    ("2027-04-15", "2027-04-30"): "BOM; BoM; Balmo; Bal Month; Bal-Month; Balance of the month; "
    "15-30 Apr 2027; 15.04.2027 - 30.04.2027; 2027-04-15/2027-04-30; 15.04.-30.04.2027; "
    "BOM Apr-27; Bal Apr27; Balance of April",
    ("2027-04-17", "2027-04-18"): "WE; W/E; Weekend; WKND; W/END; WE 17.04.2027; WkEnd 15-27; "
    "Weekend 17-18 Apr 2027; WE15; Weekend 2027-04-17; WE+1",
    ("2027-04-19", "2027-04-23"): "WDNW; Working days next week",
    ("2027-04-19", "2027-04-25"): "W+1; WK+1; Week ahead; Next week; Week 16 2027; Wk16-27; "
    "2027-W16; KW 16/27; CW16 2027; W16-27; Wk 16; Week 16/2027; Week of 19 Apr 2027",
    ("2027-05-01", "2027-05-31"): "M+1; M +1; M1; M01; Month+1; Month 1; MA; Month ahead; "
    "Front month; NG1; TTFc1; TTF M+1; TZT1 Comdty; C1; Contract 1; 1M",
    ("2027-07-01", "2027-07-31"): "JLY 27; NGN27; NGN7; NG N27; NGN2027; N27; TFMN27; ngn27; "
    "TZTN7 Comdty; NGN27.NYM; TFM\\N27; /NGN27; TTF Jul-27; 202707; M+3; G0BMN27",
    ("2027-10-01", "2027-10-31"): "V27; HHV27",
    ("2027-07-01", "2027-09-30"): "Q+1; Jul27-Sep27; Jul-27 - Sep-27; Jul-Sep 27; Jul/Sep 27; "
    "Jul 2027 to Sep 2027; N27-U27; Jul27\u2013Sep27; 2027-07 - 2027-09; Jul-27/Sep-27; Q3'27",
    ("2027-11-01", "2028-03-31"): "Nov27-Mar28; Nov-Mar 28; Nov-Mar 27/28; X27-H28",
    ("2027-10-01", "2028-03-31"): "S+1; Season+1; Win 27/28; Q4 27 - Q1 28",
    ("2027-10-01", "2028-09-30"): "GY27; GY-27; GY 2027/28; Gas Year 2027; GY27-28; GY+1; "
    "GWJ 2027/2028; Gas Yr 27",
    ("2028-01-01", "2028-12-31"): "Y+1; Cal+1; 2028; Calendar 2028; Year ahead; TTF Cal 28",
    ("2028-01-01", "2028-06-30"): "H1-28; 1H 2028",
    ("2028-04-01", "2028-09-30"): "S28; Sommer 2028; S+2",
    ("2028-04-01", "2029-03-31"): "SY28; Storage year 2028/29",
}


def read(label, *others, today=WEDNESDAY):
    habits = Habits(today=today, labels=frozenset(map(squeezed, others)))
    span = parse(plain(label), kinds.DELIVERY, habits)
    return str(span.first), str(span.last)


@pytest.mark.parametrize(("days", "labels"), LABELS.items(), ids=lambda each: str(each)[:12])
def test_each_spelling_names_its_days(days, labels):
    def reading(label):
        try:
            return read(label)
        except UnreadableError as error:
            return str(error)

    readings = {label: reading(label) for label in labels.split("; ")}
    assert {label: found for label, found in readings.items() if found != days} == {}


def test_the_day_ahead_of_a_friday_is_monday():
    assert read("DA", today=date(2027, 4, 16)) == ("2027-04-19", "2027-04-19")


def test_the_labels_around_settle_one_that_has_two_meanings():
    assert read("M27", "K27", "N27")[0] == "2027-06-01"
    assert read("M27", "M26", "M28")[0] == "2029-07-01"
    assert read("M7", "K7", "N7")[0] == "2027-06-01"
    assert read("W27", "S27") == ("2027-10-01", "2028-03-31")


@pytest.mark.parametrize(
    ("label", "words"),
    [
        ("M27", "June 2027 or the month 27 months ahead"),
        ("W27", "a winter or a week"),
        ("Q1", "quarter of the year or be counted from today"),
        ("XH27", "starts in that year or the one that ends"),
        *((typo, "not a date or a product") for typo in ("AGU27", "Jum27", "JUN7", "Jun27-Apr27")),
        *((typo, "not a date or a product") for typo in ("GY27/29", "Week 54 2027", "BOM May-27")),
    ],
)
def test_a_label_in_doubt_is_refused(label, words):
    with pytest.raises(UnreadableError, match=words):
        read(label)
