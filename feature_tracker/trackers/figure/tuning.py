"""The tuning constants of `figure`."""

# The figure as a whole

VIEW_SIZE = 160  # view px
"""The figure's size in the view."""
VIEW_MARGIN = 0.22  # sizes
"""The room around it."""
SMALLEST_SIZE = 12.0  # px
"""Of a figure that is accepted."""
LEAST_INSIDE = 0.4  # share
"""Of the joints that must be in the image."""
LEAST_LIKENESS = 0.3  # share
"""Of samples that must have their colour, for the figure to be seen."""
MIN_KEPT_CORRELATION = 0.65  # share
"""A figure is not seen if its templates' correlation falls to this share of the last one."""
PLAIN_VARIANCE = 4.0  # grey levels^2
"""A link whose values vary by less than this has no pattern that could correlate or fail to."""
LEAP = 0.04  # sizes
"""A pose whose joints are mostly further from the last one's is held against that frame."""
LEAST_CLEAR = 0.15  # share
"""Of its samples that the last pose must have left clear, for that to say anything."""
TWIN_SHARE = 0.8  # share
"""Of its contrast: if it had more there already, it is a look-alike."""
COLOUR_PACE = 0.5  # factor
"""The figure's colours are learnt this much more slowly than its templates."""
DRIFT_SIGMAS = 0.006, 0.1  # sizes
"""Error that registration cannot see: at best, and at no likeness."""
SLIP_SHARE = 0.25  # share
"""Templates slip by this much of the way that a joint has gone."""
MOST_SLIP = 0.05  # sizes
"""And by this at most."""
UNSEEN_SPEED = 0.5  # sizes/s
"""By which an unseen joint's standard deviation grows."""

# Prediction and modes

NOMINAL_STEP = 1 / 30  # s
"""The frame time for which noises are given."""
SHIFT_NOISE = 0.01  # sizes
"""Standard deviation of the root's step in that time."""
STRETCH_NOISE = 0.01  # sizes
"""The same for a link's length."""
SAME_POSE = 0.02  # sizes
"""Poses whose joints all lie within this are one mode."""

# Ranking limbs

ANCHOR_SIGMA = 0.012  # sizes
"""How well a joint is predicted."""
TRUNK_FIRMNESS = 0.42  # factor
"""How firmly the trunk's joints are held to their prediction."""
LIMB_FIRMNESS = 0.95  # factor
"""The same for a limb's."""
SAMPLE_FIRMNESS = 0.07  # factor
"""A random sample is barely held."""
SURPRISE_WEIGHT = 0.33  # cost
"""The heavy-tailed price of a jump away from the prediction."""
SURPRISE_SIGMA = 0.036  # sizes
"""The scale of such a jump."""
MOMENTUM_WEIGHT = 0.39  # cost
"""The same price for a jump away from constant velocity."""
SCORE_MEMORY = 0.68  # share
"""Of a hypothesis's score that is carried into the next frame."""
SAME_LIMB = 0.03  # sizes
"""Limbs whose joints all lie within this are duplicates."""
DUPLICATE_COST = 50.0  # cost
"""Ranks a duplicate last."""

# Link templates

SAMPLES_ALONG = 9  # samples
"""On each link."""
SAMPLES_ACROSS = 8  # samples
"""On each link."""
EVIDENCE = 10  # samples
"""A link's samples are far from independent; together they count as this many."""
OUTLINE_WEIGHT = 2.7  # factor
"""The silhouette's say beside colour's."""
OUTLINE_REACH = 2.1  # half-widths
"""How far beside a link's axis the silhouette is sampled."""
LEAST_MEMBERSHIP = 220  # of 255
"""The middle of a link is on the figure by definition, whatever was learnt."""
OCCLUDED_COST = 0.41  # loss
"""Of a hidden sample: between a match's and a mismatch's, so that hiding gains nothing."""
EXPECTED_COST = 0.5  # loss
"""Of a pixel under the paper's own noise. Were a hidden one free, the best pose would fold up."""
SHARED_COST = 0.16  # loss
"""Of a silhouette sample that another limb also covers."""
COVER = 0.7  # share
"""Of a link's width that surely hides what is behind it."""
JOINT_OVERHANG = 0.25  # widths
"""By which a template passes a joint."""
TIP_OVERHANG = 1.1  # widths
"""A free end carries a hand, a foot or a tool, which says most about where it is."""
LONGEST_LINK = 1.5  # first lengths
"""To which a link may stretch."""
LONGEST_SLIM_LINK = 3.0  # widths
"""Or to this, since one that was short at first may have pointed at the camera."""
LONGEST_EXPECTED = 2.0  # first lengths
"""To which its expected length may follow it."""
LENGTH_SIGMA = 0.08  # first lengths
"""The standard deviation of its length."""
LENGTH_SLACK = 0.04  # sizes
"""Added to both, for short links."""
LONGEST_STEP = 2.0  # px of the level
"""Of one Gauss-Newton iteration."""
DISCOVERY_RATE = 0.3  # per frame
"""At which a sample that was hidden at the start earns its full weight."""
FORESHORTENING_RATE = 0.12  # per frame
"""At which the expected length follows a link that turns towards the camera."""
SCALE_RATE = 0.24  # per frame
"""At which the figure's size follows its links."""
SCALE_QUANTILE = 0.65  # quantile
"""Of the links' stretches, which gives that size."""
