"""One module per topology, and the thermal model that they share."""
