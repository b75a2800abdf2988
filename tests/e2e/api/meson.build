e2e_tests += ['api/access', 'api/https', 'api/limits', 'api/routes']
