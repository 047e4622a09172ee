{link.json: calibrated.ci8}
