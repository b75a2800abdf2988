e2e_tests += ['launch/meeting']
