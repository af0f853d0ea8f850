"""Blotters."""
