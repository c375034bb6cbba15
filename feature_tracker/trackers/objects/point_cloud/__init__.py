"""A planar or deformable object as a cloud of points, under a Rao-Blackwellised particle filter.

Algorithm 3 of Arnaud and Mémin, "Partial linear Gaussian models for tracking in image sequences
using sequential Monte Carlo methods". Numbers in brackets are that paper's equations.
"""
