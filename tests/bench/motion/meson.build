benchmark('motion', executable('bench-motion', 'motion.c', dependencies: helpers_dep),
  env: test_env, timeout: 600, verbose: true)
