"""What people ask of a floor: where it is now, when it changed, and whether it drifts."""
