e2e_tests += ['line/calls', 'line/registrar']
