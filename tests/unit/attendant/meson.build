unit_tests += ['attendant/door']
