"""Plots, the HTML report, the files of a run and the tables for a terminal."""
