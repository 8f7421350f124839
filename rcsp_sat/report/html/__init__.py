"""Drawing results as HTML, for the page and for notebooks."""
