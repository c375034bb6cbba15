"""An articulated figure under several hypotheses at once.

After Cham and Rehg, "A Multiple Hypothesis Approach to Figure Tracking". Numbers in brackets are
that paper's equations.
"""
