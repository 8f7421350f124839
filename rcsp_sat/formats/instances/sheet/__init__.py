"""Instances in sheets: a table of types, or an order list.

`entries` takes each table through the numbered steps. A step judges by the `evidence` of the cells
and by the user's `hints`, and records its decisions in `columns`. Where two readings remain, the
error gives the flags that choose one. `writer` goes the other way.
"""
