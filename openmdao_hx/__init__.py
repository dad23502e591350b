"""Heat exchangers for aircraft thermal design, as OpenMDAO components with exact partials."""
