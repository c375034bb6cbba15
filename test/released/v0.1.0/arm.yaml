# A robot arm of three links. Widths are shares of its whole length.
joints: [base, elbow, wrist, tool]
root: base
links:
  - {from: base, to: elbow, width: 0.1, depth: 2}
  - {from: elbow, to: wrist, width: 0.08, depth: 1}
  - {from: wrist, to: tool, width: 0.06, depth: 0}
