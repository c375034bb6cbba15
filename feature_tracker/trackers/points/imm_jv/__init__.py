"""Points followed by an interacting multiple model filter and Jonker-Volgenant assignment.

After Marimon, Abdeljaoued, Palacios and Ebrahimi, "Feature point tracking combining the
Interacting Multiple Model filter and an efficient assignment algorithm". Numbers in brackets
are that paper's equations.
"""
