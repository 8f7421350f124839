"""A campaign as tables and sentences, which the terminal, the page and LaTeX each lay out."""
