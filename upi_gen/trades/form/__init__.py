"""A product's request as a form with a place for each cell, and the filling in of it."""
