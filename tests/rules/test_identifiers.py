import json

from hypothesis import given
from hypothesis import strategies as st
from stdnum import isin, lei

from upi_gen.reference import product_key
from upi_gen.rules.identifiers import check_isin, check_lei


@given(st.from_regex("(US|GB|DE)[A-Z0-9]{9}", fullmatch=True))
def test_an_isin_passes_with_the_check_digit_that_stdnum_gives_and_no_other(body):
    passing = [digit for digit in "0123456789" if check_isin(body + digit) is None]
    assert passing == [isin.calc_check_digit(body)]


@given(st.from_regex("[A-Z0-9]{18}", fullmatch=True))
def test_an_lei_gets_a_notice_exactly_when_stdnum_refuses_it(body):
    codes = [f"{body}{digits:02}" for digits in range(100)]
    assert [check_lei(code) is None for code in codes] == [lei.is_valid(code) for code in codes]


@given(
    st.dictionaries(st.text(), st.text(st.characters(codec=None)) | st.integers() | st.decimals())
)
def test_a_product_key_keeps_the_form_that_libraries_have_stored(attributes):
    stored = json.dumps([None, attributes], sort_keys=True, separators=(",", ":"), default=str)
    assert product_key({"Attributes": attributes}) == stored
