"""Fits a scenario to observed buses, and checks the fit on trips that it did not see."""
