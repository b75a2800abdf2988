e2e_tests += ['guests/meeting']
