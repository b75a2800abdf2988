unit_tests += ['pan/drivers', 'pan/motor']
