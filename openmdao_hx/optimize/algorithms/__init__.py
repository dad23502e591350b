"""The searches, their checkpoints, and the choice of a design from a front."""
