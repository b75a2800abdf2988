benchmark('encode', executable('bench-encode', 'encode.c', dependencies: helpers_dep),
  env: test_env, timeout: 300)
