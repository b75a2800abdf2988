e2e_tests += 'manual/references'
