unit_tests += ['devices/machine', 'devices/packages']
