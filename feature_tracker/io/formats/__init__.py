"""The files that users write: calibration, parameters, targets, skeletons and truth."""
