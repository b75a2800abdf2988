unit_tests += ['input/commands', 'input/lock', 'input/profiles']
