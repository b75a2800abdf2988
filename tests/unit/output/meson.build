unit_tests += ['output/waveform']
