unit_tests += ['meeting/roster']
