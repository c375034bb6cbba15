"""Point trackers whose dynamics and noises all come from the images.

`conditional_linear` is after Arnaud, Mémin and Cernuschi-Frías, "A robust stochastic filter for
point tracking in image sequences". `particle` is algorithms 1 and 2 of Arnaud and Mémin, "Partial
linear Gaussian models for tracking in image sequences using sequential Monte Carlo methods".
"""
