e2e_tests += ['guests/meeting', 'guests/relay']
