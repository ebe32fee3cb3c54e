"""Stop a direct ``jupyter-book build .``, which would give a book without its results."""


def setup(app: object) -> None:
    raise SystemExit(
        "These pages are templates that need the notebooks' results. "
        "Build the book with 'make book' or 'fracmodels build'."
    )
