"""The book as Jupyter Book sees it: prose with the results put in."""
