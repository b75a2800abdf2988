element_tests += ['dac/quaddac']
