"""The boundary between the DSB's JSON and typed values.

A product's `layout` says where each attribute stands in a request and in a record. The valid path
runs functions built from it once (`reader`, `writer`). Only a request that the reader declines is
gone over slowly, to find every problem (`faults`, `inspection`).
"""
