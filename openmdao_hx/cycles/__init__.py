"""The parts that set the states and flows of a loop or a cycle, and those that total its results."""
