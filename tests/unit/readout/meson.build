unit_tests += ['readout/pictures']
