"""What the point trackers share: parameters, birth, deletion, masks and ids."""
