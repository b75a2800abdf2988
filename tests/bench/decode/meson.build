benchmark('decode', executable('bench-decode', 'decode.c', dependencies: helpers_dep),
  env: test_env, timeout: 300)
