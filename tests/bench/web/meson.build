benchmark('web', executable('bench-web', 'web.c', dependencies: helpers_dep),
  depends: program, env: test_env, timeout: 600, verbose: true)
