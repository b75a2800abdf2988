unit_tests += ['motion/detector', 'motion/mask']
