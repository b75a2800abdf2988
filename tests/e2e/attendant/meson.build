e2e_tests += ['attendant/keypad']
