e2e_tests += ['record/recorder', 'record/room']
