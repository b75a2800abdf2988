e2e_tests += ['line/calls', 'line/registrar', 'line/tls']
