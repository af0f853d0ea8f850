"""What the page says where the engine's hints and warnings name a flag or a command."""

PHRASES = {
    # What a file's settings decide.
    "pass --encoding": "choose its Encoding under Settings",
    "--encoding is for text": "the Encoding setting is for text",
    "--sheet is for workbooks": "the Sheet setting is for workbooks",
    "pass --sheet or --all-sheets": "empty the Sheet box under Settings",
    "name one with --sheet": "name one as the Sheet under Settings",
    "pass --dates day-first or --dates month-first": "choose the Order of dates under Settings",
    "Pass --decimal point or --decimal comma": "Choose the Decimal mark under Settings",
    "pass --product": "choose the Product under Settings",
    # What the page has a part for.
    "`upi-gen profile` drafts a profile that says": "Under Columns, say",
    "`upi-gen profile` drafts a profile that renames your own, as --map does too": (
        "Under Columns, say what your own mean"
    ),
    "`upi-gen template` writes a file that has": "A starter file has them",
    "Say what it means in a profile": "Say what it means under Questions",
    "as `upi-gen products` lists it": "as the Trade tab lists it",
    "`upi-gen products` lists them all": "The Trade tab lists them all",
    # What only whoever runs the server can do.
    "Serve with --library": "Whoever runs this server can open one",
    "a database; name a library with --library": "a database, and not a file of trades",
    "with `upi-gen import`, and pass --library": "which whoever runs this server can do",
    "`upi-gen import` puts records in a library": "Whoever runs this server can import it",
    "`upi-gen import` reads records, and `request_from_record` makes a request of one": (
        "Whoever runs this server can import it"
    ),
}
