"""The compiled parts of the search. Only the compiler imports them; `kernel_names` lists them."""
