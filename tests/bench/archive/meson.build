benchmark('archive', executable('bench-archive', 'archive.c', dependencies: helpers_dep),
  env: test_env, timeout: 600, verbose: true)
