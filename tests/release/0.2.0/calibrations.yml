{calibration.json: calibrated.ci8}
