results.json: ber E8-24:uncoded QAM-64:uncoded --snr 18,20 --frames 2 --workers 0 --quiet -o results.json
results.csv: ber E8-24:uncoded QAM-64:uncoded --snr 18,20 --frames 2 --workers 0 --quiet -o results.csv
