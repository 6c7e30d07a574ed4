"""The long studies: level and power in `calibration`, time and memory in `speed`."""
