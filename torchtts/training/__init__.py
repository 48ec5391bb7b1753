"""The Lightning modules and data modules of the networks. No other package imports Lightning."""
