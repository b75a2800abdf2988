e2e_tests += ['devices/completion', 'devices/init', 'devices/service']
