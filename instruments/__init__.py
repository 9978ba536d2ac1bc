"""VISA links, drivers, the simulated bench, log import and the stability gate."""
