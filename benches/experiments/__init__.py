"""Benchmarks that drive the product over HTTP, and print their tables in Markdown."""
