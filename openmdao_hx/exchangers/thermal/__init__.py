"""The zone-and-cell model that every exchanger is solved on. It knows nothing of geometry."""
