"""The value types and rules of the OTC ISIN level. A request at UPI level imports none of them."""
