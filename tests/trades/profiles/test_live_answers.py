"""Answers that count at once, and taking them back."""

import tomllib

import pytest

from upi_gen.trades.profiles import ProfileError
from upi_gen.trades.profiles.writing import Draft, entries
from upi_gen.trades.questions import Question

DELIVERY = Question("which delivery?", field="DeliveryType", when=(("NotionalCurrency", "KRW"),))
DEAL = Question('what is "VAN01"?', heading="Deal Code", cell="VAN01")
BY_HAND = """\
conventions = "market"  # agreed in March

[columns]
Ccy = ""
'Flt Idx' = "Float Index"

[values."Deal Code"]
VAN01 = "IRS"
Ccy = { Product = "NDF" }

[[defaults]]
[defaults.when]
NotionalCurrency = [
  "KRW",
]
[defaults.set]
DeliveryType = "CASH"

# The rest.
[[defaults]]
set = { DeliveryType = "PHYS" }
"""


def test_a_second_answer_takes_the_place_of_the_first():
    draft = Draft()
    for delivery, deal, column in [("PHYS", "OIS", "Ccy"), ("CASH", "IRS", "Float Index")]:
        draft.follow_conventions(follow=True)
        draft.answer(DELIVERY, delivery)
        draft.answer(DEAL, deal)
        draft.map_column("Flt Idx", column)
    assert tomllib.loads(draft.text) == {
        "conventions": "market",
        "columns": {"Flt Idx": "Float Index"},
        "values": {"Deal Code": {"VAN01": "IRS"}},
        "defaults": [{"when": {"NotionalCurrency": "KRW"}, "set": {"DeliveryType": "CASH"}}],
    }


def test_answers_that_are_taken_back_leave_no_trace():
    draft = Draft("## Ours.\n")
    draft.follow_conventions(follow=True)
    draft.answer(DEAL, "IRS")
    draft.answer(DELIVERY, "CASH")
    draft.map_column("Flt Idx", "")
    draft.remove(("values", "Deal Code", "VAN01"))
    draft.map_column("flt_idx", None)
    draft.remove(("defaults", 0))
    draft.follow_conventions(follow=False)
    assert draft.text == "## Ours.\n"


@pytest.mark.parametrize("place", [place for place, _ in entries(BY_HAND)], ids=str)
def test_one_entry_of_a_handwritten_profile_goes_and_the_others_stay(place):
    draft, expected = Draft(BY_HAND), tomllib.loads(BY_HAND)
    draft.remove(place)
    holder = expected
    for key in place[:-1]:
        holder = holder[key]
    del holder[place[-1]]
    assert tomllib.loads(draft.text) == expected
    assert "# The rest." in draft.text


@pytest.mark.parametrize("heading", ["A", "B"])
def test_a_table_on_one_line_is_refused_rather_than_left_unchanged(heading):
    with pytest.raises(ProfileError, match="only an edit of its text"):
        Draft('columns = { A = "Ccy" }').map_column(heading, "Ccy Pair")
