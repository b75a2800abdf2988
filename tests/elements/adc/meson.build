element_tests += ['adc/quadadc']
