benchmark('room/room',
  executable('bench-room', 'room.c', dependencies: helpers_dep),
  depends: program, env: test_env, timeout: 600, verbose: true)
