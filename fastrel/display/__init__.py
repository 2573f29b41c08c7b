"""Block diagrams and HTML, made without matplotlib. Notebooks, plots and the report share them."""
