"""The DSB's REST API and a page for people, as a thin edge over the pipeline.

It needs the `serve` extra, and only `upi-gen serve` imports it.
"""
