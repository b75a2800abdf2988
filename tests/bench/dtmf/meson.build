benchmark('dtmf', executable('bench-dtmf', 'dtmf.c', dependencies: helpers_dep),
  env: test_env, timeout: 300)
