benchmark('video',
  executable('bench-video', files('elements.c', 'loops.c', 'main.c', 'scene.c'),
    override_options: ['optimization=3'],
    dependencies: [mixer_dep, gst_deps]),
  depends: plugin, env: test_env, timeout: 900, verbose: true)
