analysed.csv: analyse b2b_osnr30.ci8 --reference probe.mat --symbols 2000 --workers 0 --quiet -o analysed.csv
analysed.json: analyse b2b_osnr30.ci8 --reference probe.mat --symbols 2000 --workers 0 --quiet -o analysed.json
