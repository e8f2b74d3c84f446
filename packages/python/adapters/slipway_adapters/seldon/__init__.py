"""A plain `Model.py`, behind the routes of the Python wrapper of Seldon."""
