benchmark('phone', executable('bench-phone', 'callers.c', 'phone.c', dependencies: helpers_dep),
  env: test_env, timeout: 600)
