benchmark('audio/mixminus',
  executable('bench-audio-mixminus', 'mixminus.c', dependencies: helpers_dep),
  env: test_env, timeout: 600, verbose: true)
