e2e_tests += ['calibrate/calibrate']
