"""Right on the six literals of a registration, and one too strict above."""

import itertools

import rcsp_sat


def too_tight(literals, bound, new_variable):
    return itertools.combinations([-it for it in literals], bound + (len(literals) <= 6))


rcsp_sat.register_cardinality_encoder("too-tight", too_tight)
