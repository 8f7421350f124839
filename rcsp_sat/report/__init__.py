"""Results for people: `view` holds what there is to say, and the rest draws it."""
