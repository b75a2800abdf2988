element_tests += ['motion/quadmotion']
