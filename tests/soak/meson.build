# With no arguments it is the short soak. See docs/soak.md.
test('soak',
  executable('soak', 'box.c', 'caller.c', 'camera.c', 'census.c', 'machine.c', 'monitor.c',
    'peer.c', 'report.c', 'schedule.c', 'soak.c', 'wire.c', dependencies: helpers_dep),
  suite: 'e2e', env: test_env, protocol: 'tap', timeout: 300)
