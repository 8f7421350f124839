"""Instances in sheets: a table of types, or an order list.

`entries` finds the tables, `columns` and `layout` say what each column is, and `type_table` or
`order_list` reads the rows. The cells are the evidence; where it leaves two readings, the error
gives the flags that choose one.
"""
