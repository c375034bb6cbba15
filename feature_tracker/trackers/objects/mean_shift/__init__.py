"""A box followed by mean shift and a Kalman filter.

`tracker` has the default's steps, and `paper` those of Ramos, Mirzaei and Merienne, "Tracking in
Presence of Total Occlusion and Size Variation using Mean Shift and Kalman Filter". Numbers in
brackets are that paper's equations.
"""
