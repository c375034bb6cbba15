"""Many objects from a detector's boxes, followed in the images between its runs.

The interacting multiple model filter and the Jonker-Volgenant assignment are those of Marimon,
Abdeljaoued, Palacios and Ebrahimi, on boxes instead of points.
"""
