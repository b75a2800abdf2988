unit_tests += ['meeting/roster', 'meeting/rules']
