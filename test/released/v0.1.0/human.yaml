# A person, with the 15 joints of J-HMDB. Right and left are the person's own.
# Widths are shares of the skeleton's longest path, here from an ankle to a wrist.
joints: [neck, belly, face, r_shoulder, l_shoulder, r_hip, l_hip, r_elbow, l_elbow, r_knee, l_knee,
         r_wrist, l_wrist, r_ankle, l_ankle]
root: belly
links:
  - {from: belly, to: neck, width: 0.15, depth: 3}
  - {from: neck, to: face, width: 0.08, depth: 3}
  - {from: neck, to: r_shoulder, width: 0.06, depth: 3}
  - {from: neck, to: l_shoulder, width: 0.06, depth: 3}
  - {from: belly, to: r_hip, width: 0.08, depth: 3}
  - {from: belly, to: l_hip, width: 0.08, depth: 3}
  - {from: r_shoulder, to: r_elbow, width: 0.055, depth: 1}
  - {from: r_elbow, to: r_wrist, width: 0.045, depth: 0}
  - {from: l_shoulder, to: l_elbow, width: 0.055, depth: 2}
  - {from: l_elbow, to: l_wrist, width: 0.045, depth: 1}
  - {from: r_hip, to: r_knee, width: 0.08, depth: 4}
  - {from: r_knee, to: r_ankle, width: 0.06, depth: 4}
  - {from: l_hip, to: l_knee, width: 0.08, depth: 5}
  - {from: l_knee, to: l_ankle, width: 0.06, depth: 5}
