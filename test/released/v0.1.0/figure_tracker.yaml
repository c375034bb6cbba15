# For the figure_tracker node, and for `feature-tracker figure --config`.
# Lines that are commented out show the default preset's value; a line that is set overrides
# either preset. docs/parameters.md lists every parameter.
/**:
  ros__parameters:
    method: figure
    # "paper" is the published algorithm, for comparison rather than for a robot.
    preset: default

    # human, human19, arm, or the path of your own file; docs/files.md has the format.
    skeleton: human
    # A file of name,x,y rows for the first image. Without it, call ~/start.
    # joints: ""

    # More modes recover from more ambiguities; time grows linearly with them.
    # modes: 10
    # Higher follows changing light and turning limbs, but also learns its own mistakes.
    # learning_rate: 0.03
