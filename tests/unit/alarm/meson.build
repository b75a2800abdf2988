unit_tests += ['alarm/guard']
