"""The compiled parts of the search. Only the compiler imports them; `search.units` lists them."""
