unit_tests += ['readout/kernels', 'readout/pictures']
